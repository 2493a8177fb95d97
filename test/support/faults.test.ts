import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { config, oldNode } from '../helpers/project.js';
import { exits, omits, says } from '../helpers/results.js';
import { actor, toDos } from '../helpers/to-dos.js';

const CODE = `
import { setDefaultTimeout } from '@cucumber/cucumber';
import { isMainThread } from 'node:worker_threads';
setDefaultTimeout(500);
system({ resources: [{ name: 'Thing', start() { console.log('STARTED'); }, async stop() { await sleep(5); console.log('REMOVED'); } }] });
let release; let rejections = 0;
const gate = () => new Promise((resolve) => { release = resolve; });
${actor('I hang', 'setInterval(() => {}, 100); await new Promise(() => {});', { name: 'Hang' })}
${actor('I jam the observer', 'app.jammed = true;')}
@Observes(Balance) class Jammed { constructor(private app: App) {} observe() { return this.app.jammed ? new Promise(() => {}) : this.app.balance; } }
${actor('I drop a promise once', "if (rejections++ === 0) Promise.reject(new Error('dropped'));")}
${actor('I leave a rejection', "gate().then(() => { throw new Error('left behind'); });")}
${actor('I leave a throw', "gate().then(() => setTimeout(() => { throw new Error('left behind'); }));")}
${actor('time passes', 'release?.(); await sleep(20);')}
${actor('I quit', 'try { process.exit(0); } catch {}')}
${actor('I die', 'isMainThread ? process.kill(process.pid, "SIGKILL") : process.reallyExit(0); await sleep(400);')}
`;
const faulty = toDos(CODE, {
  '@act act': ['When I hang'],
  '@observer observer': ['When I jam the observer'],
  '@dropped dropped': ['When I drop a promise once'],
  '@rejection rejection': ['When I leave a rejection'],
  '@throw throw': ['When I leave a throw'],
  '@quit quit': ['When I quit'],
  '@die die': ['When I die'],
  '@innocent innocent': ['When time passes'],
});

async function runWith(tag, flags, ...texts) {
  const ran = await faulty.cucumber(['-t', `${tag} or @innocent`, ...flags]);
  exits(ran, 1, 'REMOVED', ...texts);
  return ran;
}

for (const flags of [[], ['--parallel', '1']]) {
  describe(`a fault ends the run non-zero, names its cause, and removes resources ${flags.join(' ')}`, () => {
    it('an act or an observer that never settles', async () => {
      const ran = await runWith('@act or @observer', flags);
      ran.failed('act', 'I hang', /Hang .* did not finish within 500 ms/);
      ran.failed('observer', 'I jam the observer', /Jammed .* did not finish within 500 ms/);
      ran.passed('innocent');
    });

    it('a rejection that nobody awaited, though a retry passes', async () => {
      const ran = await runWith(
        '@dropped',
        ['--retry', '1', ...flags],
        'In "dropped"',
        'nothing awaited it',
        'It came from: When I drop a promise once',
      );
      assert.deepEqual(
        ran.scenarios.map(({ status }) => status),
        ['FAILED', 'PASSED', 'PASSED'],
      );
    });

    for (const name of ['rejection', 'throw']) {
      it(`a ${name} that comes during the next scenario`, async () => {
        (await runWith(`@${name}`, flags, `After "${name}" had ended`, 'left behind')).passed('innocent');
      });
    }

    it('the application calling process.exit(0)', async () => {
      const ran = await runWith('@quit', flags);
      ran.failed('quit', 'I quit', 'process.exit(0) was called');
      ran.passed('innocent');
    });

    it('a plain step calling process.exit(0)', async () => {
      const code = `${CODE} import { When as step } from '@cucumber/cucumber'; step('I walk out', () => process.exit(0));`;
      const ran = await toDos(code, { out: ['When I walk out'], innocent: ['When time passes'] }).cucumber(flags);
      exits(ran, 1, 'REMOVED');
      ran.failed('out', 'I walk out', 'process.exit(0) was called');
      ran.passed('innocent');
    });

    it('a plain step calling back into a throw, so that it never settles', async () => {
      const code = `${CODE} import { When as step } from '@cucumber/cucumber';
        step('I trip', { timeout: 20000 }, () => new Promise(() => setTimeout(() => { throw new Error('tripped'); })));`;
      const ran = await toDos(code, { trip: ['When I trip'], innocent: ['When time passes'] }).cucumber(flags);
      exits(ran, 1, 'REMOVED');
      ran.failed('trip', 'I trip', 'tripped');
      ran.passed('innocent');
    });

    it('cucumber-js itself fails in mid-scenario', async () => {
      const files = {
        'cucumber.cjs': config({ formatOptions: { snippetSyntax: './syntax.cjs' } }),
        'syntax.cjs': "module.exports = class { build() { throw new Error('no snippet'); } };",
      };
      const ran = await toDos(CODE, { stuck: ['When I am not defined'] }, files).cucumber(flags);
      exits(ran, 1, 'no snippet', 'REMOVED', /never finished:\s+"stuck"/);
      omits(ran.output, 'The application tried');
    });

    it("cucumber-js itself fails, in making a team's World", async () => {
      const code = `${CODE} import { setWorldConstructor } from '@cucumber/cucumber'; import { ClaimsWorld as Base } from 'cucumber-claims';
        setWorldConstructor(class extends Base { constructor(options) { super(options); throw new Error('no World'); } });`;
      exits(await toDos(code, { fine: ['When time passes'] }).cucumber(flags), 1, 'no World', 'REMOVED');
    });

    it("a report folder that can't be written", async () => {
      const blocked = toDos(CODE, { fine: ['When time passes'] }, { reports: 'a file in the way' });
      const ran = await blocked.cucumber(flags);
      // cucumber-js 12 opens the report, and fails, before the library can.
      exits(ran, 1, 'reports/cucumber.html', oldNode ? 'ENOTDIR' : 'could not be written');
      omits(ran.output, 'Report:');
      const other = toDos(CODE, { fine: ['When time passes'] }, { out: 'a file in the way' });
      const withJunit = await other.cucumber(['-f', 'junit:out/junit.xml', ...flags]);
      exits(withJunit, 1, 'out/junit.xml');
      // cucumber-js 12 gives up before anything is started.
      assert.equal(withJunit.output.includes('REMOVED'), withJunit.output.includes('STARTED'));
    });
  });
}

it('a worker that dies', async () => {
  const ran = await runWith('@die', ['--parallel', '1']);
  says(ran.output, /A worker or the process died, and this scenario never finished:\s+"die" {4}features\/a.feature/);
});

it("the user's own BeforeAll failing", async () => {
  const code = `${CODE} import { BeforeAll } from '@cucumber/cucumber'; BeforeAll(() => { throw new Error('no licence'); });`;
  exits(await toDos(code, { fine: ['When time passes'] }).cucumber(), 1, 'no licence', 'REMOVED');
});

it("a finished scenario's container and claims can be collected", async () => {
  const code = `const seen = [];
    ${actor('I am watched', 'seen.push(new WeakRef(app), new WeakRef(claims));')}
    @Then('the earlier ones are gone') class Gone { async check() { await sleep(1); gc(); expect(seen.filter((ref) => ref.deref()).length).toBe(0); } }`;
  const scenarios = {
    ...Object.fromEntries([1, 2, 3].map((n) => [n, ['When I am watched', 'And I pay in 1']])),
    last: ['Then the earlier ones are gone'],
  };
  exits(await toDos(code, scenarios).cucumber([], { env: { NODE_OPTIONS: '--expose-gc' } }), 0);
});
