import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { it } from 'node:test';
import { project } from '../helpers/project.js';
import { exits, omits, says } from '../helpers/results.js';

const FILES = {
  'acceptance/bank.ts': `import { claim, mayRefuse, must, Observes, Refusal, When } from 'cucumber-claims';
import { z } from 'zod';
const initial = [{ name: 'Ann', balance: 50, kind: 'plain' }];
const Accounts = claim.list('accounts', z.object({ name: z.string(), balance: z.number(), kind: z.enum(['plain', 'child']) }), { key: 'name', singular: 'account', initial });
@Observes(Accounts) export class Seen { observe() { return initial; } }
class Bank { limit = 100; }
@When('{string} asks for {int}')
export class Ask {
  static params = z.object({ name: z.string(), amount: z.number() });
  constructor(private bank: Bank) {}
  rules({ params: { name, amount }, claims }) {
    const account = claims.of(Accounts).get(name);
    must(account, 'there is an <account>');
    must(amount <= account.balance, 'the money is there');
    must(amount <= 100, 'it is within the limit');
    must(amount !== 13, 'it is lucky');
    must(amount !== 14, 'it is\\nnot 14');
    mayRefuse(amount === 0, 'it is nothing');
    if (account.kind === 'child') must(amount < 5, 'a child takes little');
  }
  act({ params: { name, amount } }) { if (name !== 'Ann' || amount > 50) throw new Refusal('no'); }
}
@When('nothing happens') export class Idle { act() {} }`,
  'features/bank.feature': `Feature: Bank
  Scenario: Enough
    When "Ann" asks for 0
  Scenario Outline: Too & much
    When "Ann" asks for <amount>
    Then it is refused
    Examples:
      | amount |
      | 60     |
      | 200    |
  Scenario: A stranger
    When "Bo" asks for 1
    Then it is refused
  Scenario: Unlucky
    When "Ann" asks for 13
    Then it is refused
  @idle
  Scenario: Idle
    When nothing happens
`,
};
const SUMMARY = `5 rules were reached in this run. No scenario broke these 2 alone:
  it is not 14    Ask (acceptance/bank.ts:7)
  it is within the limit    Ask (acceptance/bank.ts:7)
`;
const PAGE = 'reports/cucumber.rules.html';
const textOf = (html) => html.replace(/<[^>]+>/g, ' ').replace(/\s+/g, ' ');

it('a serial run, a parallel one and merged shards tell the same of each rule', async () => {
  const bank = project(FILES);
  const serial = await bank.cucumber(['--retry', '1']);
  exits(serial, 1, SUMMARY, PAGE);
  says(serial.scenario('A stranger').notes, 'Rules of Ask (acceptance/bank.ts:7):\n  broken: there is an <account>');
  says(serial.scenario('Enough').notes, 'kept: it is lucky', 'may be refused: it is nothing');
  omits(serial.scenario('Idle').notes, 'Rules');
  const page = bank.read(PAGE);
  says(
    textOf(page),
    'the money is there Broken by: Too &#38; much features/bank.feature:9 alone Too &#38; much features/bank.feature:10 with other rules',
    'it is lucky Broken by: Unlucky features/bank.feature:14 alone, and failed it is not 14 No scenario broke it.',
    'there is an &#60;account&#62; Broken by: A stranger',
  );

  exits(await bank.cucumber(['--parallel', '2']), 1, SUMMARY);
  assert.equal(bank.read(PAGE), page);

  for (const shard of [1, 2]) await bank.cucumber(['--shard', `${shard}/2`, '-f', `message:shards/${shard}.ndjson`]);
  exits(await bank.cli(['merge', 'shards', '--html', 'all/report.html']), 1, SUMMARY);
  assert.equal(bank.read('all/report.rules.html'), page);

  const idle = await bank.cucumber(['--tags', '@idle']);
  exits(idle, 0);
  omits(idle.output, 'rule');
  assert.ok(!existsSync(join(bank.folder, PAGE)), "An earlier run's page is gone.");
});

it("the page of phrases lists an actor's rules with no run, also those behind a row or a choice", async () => {
  const bank = project(FILES);
  exits(await bank.cli(['phrases', '--html']), 0);
  says(
    textOf(bank.read('reports/phrases.html')),
    'Rules there is an &#60;account&#62; the money is there it is within the limit it is lucky it is not 14 may be refused: it is nothing a child takes little',
    'has been reached',
  );
});
