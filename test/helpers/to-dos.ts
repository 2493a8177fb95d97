import { project } from './project.js';

/** A small application with its actors, which most tests add a fault to. */
export const BASE = `
import { type Act, claim, Observes, system, When } from 'cucumber-claims';
import { z } from 'zod';

export class RuleViolation extends Error {}
export class App {
  rows: { name: string; state: string; secretField?: number }[] = [];
  balance = 0;
  async add(name: string, state = 'Next') {
    if (this.rows.some((row) => row.name === name)) throw new RuleViolation(\`"\${name}" already exists\`);
    this.rows.push({ name, state, secretField: Math.random() });
  }
}
export const State = z.enum(['Next', 'Waiting', 'Done']);
export const ToDos = claim.list('to-dos', z.object({ name: z.string(), state: State }), { key: 'name', singular: 'to-do' });
export const Balance = claim.value('balance', z.number(), { initial: 0 });

@When('I add the to-do {string}')
@When('I add the to-do {string} as {word}')
@When('I add these to-dos:')
export class AddToDo {
  static params = z.object({ name: z.string(), state: State.default('Next') });
  constructor(private readonly app: App) {}
  async act({ params, claims }: Act<typeof AddToDo>) {
    await this.app.add(params.name, params.state);
    claims.of(ToDos).add(params);
    return params.name.length;
  }
}
@When('I pay in {word}')
export class PayIn {
  static params = z.object({ amount: z.number().positive() });
  constructor(private readonly app: App) {}
  act({ params, claims }: Act<typeof PayIn>) {
    this.app.balance += params.amount;
    claims.of(Balance).set(claims.of(Balance).get() + params.amount);
  }
}
@Observes(ToDos)
export class StoredToDos {
  constructor(private readonly app: App) {}
  async observe() { return this.app.rows; }
}
@Observes(Balance)
export class StoredBalance {
  constructor(private readonly app: App) {}
  observe() { return this.app.balance; }
}
system({ refusals: (error) => error instanceof RuleViolation });
`;

export const IMPORTS = `
import { type Act, Actor, Asserts, type Check, ClaimsWorld, claim, Given, Observes, Refusal, SetUp, system, TearDown, Then, When } from 'cucumber-claims';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'expect';
import { delay, inject, injectable, injectAll, singleton, container as globalContainer } from 'tsyringe';
import { z } from 'zod';
import { AddToDo, App, Balance, RuleViolation, State, ToDos } from './base.js';
`;

let actors = 0;

/** An actor whose `act` has this body, with `app`, `claims` and the rest of `act` in reach. */
export function actor(phrase, body, { params = '', options = '{}', statics = '', name = `Made${++actors}` } = {}) {
  return `@When(${JSON.stringify(phrase)}, ${options})
export class ${name} {
  static params = z.object({ ${params} });
  ${statics}
  constructor(private readonly app: App) {}
  async act(act) { const { app } = this; const { claims, params } = act; ${body} }
}
`;
}

/** Scenarios by name, each a list of lines. The first starts on line 2. */
export function feature(scenarios) {
  const blocks = Object.entries(scenarios).map(([name, lines]) => {
    const [, tags = '', title] = /^((?:@\S+ )*)(.*)$/.exec(name);
    return `${tags && `  ${tags}\n`}  Scenario: ${title}\n${lines.map((line) => `    ${line}\n`).join('')}`;
  });
  return `Feature: Test\n${blocks.join('')}`;
}

export function toDos(code, scenarios, files = {}, options = {}) {
  const main = {
    'acceptance/base.ts': BASE,
    'acceptance/more.ts': IMPORTS + code,
    'features/a.feature': scenarios && feature(scenarios),
  };
  return project({ ...main, ...files }, options);
}
