import assert from 'node:assert/strict';
import { it } from 'node:test';
import { config, project } from '../helpers/project.js';
import { exits, omits, says } from '../helpers/results.js';

const ACTORS = `
import { Before, When as Plain } from '@cucumber/cucumber';
import { setImmediate as turn } from 'node:timers/promises';
import { claim, Observes, Refusal, system, When } from 'cucumber-claims';
import { HttpClient, http } from 'cucumber-claims/http';
import { z } from 'zod';

class Shop { seats = new Map<string, string>(); careless = false; }
system({ resources: [http({ handler: (container) => async (request, response) => {
  const shop = container.resolve(Shop);
  const [, verb, value] = request.url.split('/');
  if (verb === 'in') return response.setHeader('set-cookie', 'user=' + value + '; Path=/').end();
  const taken = shop.seats.has(value);
  if (shop.careless) for (let turns = 0; turns < 20; turns++) await turn();
  if (!taken) shop.seats.set(value, request.headers.cookie?.slice(5));
  response.writeHead(taken ? 409 : 200).end();
} })] });
system({ tag: '@careless', services(container) { container.resolve(Shop).careless = true; } });

const Seats = claim.list('seats', z.object({ seat: z.string(), user: z.string() }), { key: 'seat', singular: 'seat' });
@Observes(Seats) export class SeeSeats {
  constructor(private readonly shop: Shop) {}
  observe() { return Array.from(this.shop.seats, ([seat, user]) => ({ seat, user })); }
}
@When('{string} signs in') export class SignIn {
  static params = z.object({ user: z.string() });
  constructor(private readonly http: HttpClient) {}
  async act({ params }) { await this.http.as(params.user).post('/in/' + params.user); }
}
@When('{string} books seat {word}') export class Book {
  static params = z.object({ user: z.string(), seat: z.string() });
  constructor(private readonly http: HttpClient) {}
  async act({ params, claims, log }) {
    log('booking');
    if (!(await this.http.as(params.user).post('/book/' + params.seat)).ok) throw new Refusal('taken');
    claims.of(Seats).add(params);
  }
}
Plain('a plain step', () => {});
Plain('the World sees {int} seats', function (count) {
  if (this.container.resolve(Shop).seats.size !== count || this.claims.of(Seats).all().length !== count) throw new Error('stale');
});
Before('@lends', function () { this.container.resolve(Shop).careless = true; });
Before('@hooked', () => {});
`;
const RACE = `
    When these happen at the same time:
      | "Ann" books seat 1 |
      | "Bo" books seat 1  |
    Then 1 of them is refused`;
const FEATURE = `Feature: Seats
  Background:
    Given "Ann" signs in
    And "Bo" signs in
  Scenario: sound${RACE}
    When "Bo" books seat 2
    Then the seats are:
      | seat | user |
      | 1    | Ann  |
      | 2    | Bo   |
    And the World sees 2 seats
  @careless
  Scenario: careless${RACE}
  Scenario: plain
    Given a plain step${RACE}
  @lends
  Scenario: lends${RACE}
  @hooked
  Scenario: hooked${RACE}
  Scenario: load
    When these are repeated 40 times, 5 at a time:
      | "u{n}" signs in       |
      | "u{n}" books seat {n} |
      | "Ann" books seat {n}  |
    Then 95% of them took less than 60000 ms
    And at least 1 of them was done a second
    And 40 of them are refused
    And there are 40 seats
  Scenario: other paces
    When these are repeated for 0.1 seconds, 2 at a time:
      | "u{n}" signs in |
    And these are repeated for 0.1 seconds, 50 a second:
      | "Bo" books seat {n} |
    Then there are 5 seats
  Scenario: unacknowledged
    When these are repeated 2 times, 1 at a time:
      | "Ann" books seat 1 |
    Then 100% of them took less than 60000 ms
    And there is 1 seat
`;
const TOGETHER = 'these happen at the same time:';
const shop = (feature, claims = {}) =>
  project({ 'acceptance/shop.ts': ACTORS, 'features/a.feature': feature, 'cucumber.cjs': config({ claims }) });

const ran = await shop(FEATURE).cucumber();

it('after the replays, the World, the container and the HTTP users are those of the written order', () => {
  ran.passed('sound');
  const { notes } = ran.scenario('sound').steps[2];
  says(notes.join('\n'), '20 interleavings tried', '+ seat "1"', 'Refused: taken');
  assert.equal(notes.filter((note) => note === 'booking').length, 2);
});

it('a race fails its line, with the exchanges of that interleaving alone', () => {
  ran.failed('careless', TOGETHER, 'never do one at a time', '"Bo" books seat 1');
  says(ran.scenario('careless').steps[2].notes.join('\n'), 'POST /book/1');
  omits(ran.scenario('careless').steps[2].notes.join('\n'), '409');
});

it('what a replay would lose is never lost quietly', () => {
  ran.failed('plain', TOGETHER, 'a plain step comes before it', 'features/a.feature');
  ran.failed('lends', TOGETHER, "has used the World's container");
  says(ran.scenario('hooked').notes, 'replayed without its hooks (acceptance/shop.ts:');
  omits(ran.scenario('sound').notes, 'hooks');
});

it('repeated lines get a table and a plot', () => {
  ran.passed('load');
  ran.passed('other paces');
  says(ran.scenario('load').notes, /\| +40 \| +40 \| +0 \|.*\| "Ann" books seat \{n\}/);
  const plot = ran.all('attachment').find(({ mediaType }) => mediaType === 'image/svg+xml');
  says(Buffer.from(plot.body, 'base64').toString(), '<svg', '95th percentile');
  ran.failed('unacknowledged', '100% of them took less than 60000 ms', 'Then 1 of them is refused');
});

it('check finds the faults of lines in cells', async () => {
  const table = (name, ...rows) =>
    `  Scenario: ${name}\n    When ${TOGETHER}\n${rows.map((row) => `      | ${row} |\n`).join('')}`;
  const feature = `Feature: Slips\n${[
    table('misspelt', '"Ann" boks seat 1', '"Bo" signs in'),
    table('alone', '"Bo" signs in'),
    table('a check', '"Bo" signs in', 'all claims hold'),
    `  @segment\n${table('again', 'again', 'again')}`,
    table('a cycle', 'again', 'again'),
    table('columns', '"Bo" signs in | "Cy" signs in'),
  ].join('')}`;
  exits(
    await shop(feature).cli(['check']),
    1,
    'boks',
    'Two to four acts',
    'holds only acts',
    'must be one cell',
    'inside each other',
  );
});

it('a read-only run refuses the acts inside a group', async () => {
  exits(await shop(`Feature: F\n  Scenario: S${RACE}`, { readOnly: true }).cucumber(), 1, 'read-only', 'Book');
});
