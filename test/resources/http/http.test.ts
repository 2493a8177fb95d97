import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { after, it } from 'node:test';
import { freePort, isOpen } from '../../helpers/ports.js';
import { exampleProject } from '../../helpers/project.js';
import { exits, omits, says } from '../../helpers/results.js';
import { feature, toDos } from '../../helpers/to-dos.js';

const VISIT = `import { HttpClient, http } from 'cucumber-claims/http';
@When('{word} gets {word}') class Get {
  static params = z.object({ user: z.string(), path: z.string() });
  constructor(private client: HttpClient) {}
  async act({ params, log }) { log((await this.client.as(params.user).get(params.path)).text); }
}`;

it('serves the handler from the container, keeps users apart, and attaches masked evidence to a failure', async () => {
  const code = `${VISIT} import pino from 'pino'; import { logs } from 'cucumber-claims/logs';
    const appLog = logs(); const logger = pino(appLog.stream);
    const api = http({ handler: (container) => async (request, response) => {
      logger.info({ url: request.url, headers: request.headers, db: 'postgres://app:db-secret@db/app', user: { password: 'log-secret' } }, 'served');
      if (request.url === '/login') response.setHeader('set-cookie', 'sid=cookie-secret');
      if (request.url === '/crash') throw new Error('handler crashed');
      if (request.url === '/huge') for (let n = 0; n < 5000; n++) logger.info('x'.repeat(500));
      if (request.url.startsWith('/token')) return response.end('{"accessToken":"issued-secret"}');
      response.end([container.resolve('Greeting'), request.headers.cookie ? 'cookie' : 'none', request.headers['x-key'] ? 'key' : 'none'].join());
    } });
    system({ resources: [api, appLog], services(c) { console.log('PORT ' + new URL(api.url).port); c.register('Greeting', { useValue: 'hello' }); } });
    system({ tag: '@rude', services(c) { c.register('Greeting', { useValue: 'go away' }); } });
    @When('Ann signs in') class SignIn { constructor(private client: HttpClient) {} act() { this.client.as('Ann').signIn({ 'X-Key': 'key-secret' }); } }
    @When('it goes wrong') class Wrong {
      constructor(private client: HttpClient, private app: App) {}
      async act() {
        await this.client.as('Ann').post('/token?api_key=query-secret', { json: { password: 'body-secret' } });
        await this.client.get('/huge');
        this.app.balance++;
      }
    }`;
  const visited = toDos(code, {
    users: ['Given Ann gets /login', 'And Ann signs in', 'When Ann gets /', 'And Ben gets /'],
    '@rude fresh': ['When Ann gets /'],
    evidence: ['Given Ann gets /login', 'And Ann signs in', 'When it goes wrong'],
    crash: ['When Ann gets /crash'],
    elsewhere: [`When Ann gets http://127.0.0.1:${await freePort()}/`],
  });
  const ran = await visited.cucumber();
  assert.equal(ran.scenario('users').notes, 'hello,none,none\nhello,cookie,key\nhello,none,none');
  assert.equal(ran.scenario('fresh').notes, 'go away,none,none');
  const [exchanges, log] = ran.scenario('evidence').steps[2].notes;
  says(
    exchanges,
    '→ POST /token?api_key=***  as Ann',
    'cookie: ***',
    'x-key: ***',
    '{"password":"***"}',
    '← 200 OK',
    '{"accessToken":"***"}',
  );
  says(log, '"msg":"served"', 'postgres://app:***@db', 'left out');
  omits(exchanges + log, '/login');
  assert.ok(log.length < 20_000);
  omits(ran.output + visited.read('reports/cucumber.html'), /(db|log|cookie|issued|key|query|body)-secret/);
  ran.failed('crash', 'Ann gets /crash', 'handler crashed');
  says(ran.scenario('elsewhere').failures[0].message, 'talks only to');
  assert.equal(await isOpen(/PORT (\d+)/.exec(ran.output)[1]), false);
});

it('points at a base URL, and stops at once if nothing is there', async () => {
  const server = createServer(({ url, headers }, response) =>
    response.end(`${url} ${headers.authorization?.split(' ')[0]}`),
  ).listen(0, '127.0.0.1');
  await once(server, 'listening');
  after(() => server.close());
  const remote = toDos(
    `${VISIT} system({ resources: [http({ baseUrl: process.env.BASE, health: { path: '/health' } })] });`,
    { one: ['When Ann gets /a'], two: ['When Ann gets /b'] },
  );
  const ran = await remote.cucumber([], { env: { BASE: `http://me:pw@127.0.0.1:${server.address().port}/v1/` } });
  assert.equal(ran.scenario('one').notes, '/v1/a Basic');

  const env = { BASE: `http://127.0.0.1:${await freePort()}` };
  exits(
    await remote.cucumber([], { env }),
    1,
    'The environment is broken: The application at',
    'ECONNREFUSED',
    'correct the baseUrl',
    '1 skipped',
  );
  exits(await remote.cli(['explore'], { env }), 2, '--allow-base-url');
  exits(
    await remote.cli(['explore', '--allow-base-url', '--runs', '1'], {
      env: { BASE: `http://127.0.0.1:${server.address().port}` },
    }),
    0,
  );
});

it("a user's own resources start once, stop in reverse, and may be degraded or critical", async () => {
  const code = `const resource = (name, health) => ({
      name, health,
      start() { console.log('start ' + name); return { from: name }; },
      connect(shared, { worker }) { console.log('connect ' + shared.from + worker); },
      stop() { console.log('stop ' + name); },
    });
    system({ resources: [
      resource('Mail', { check: () => new Promise(() => {}), timeout: 20, critical: false }),
      resource('Queue', { check: () => !process.env.DOWN, fix: 'Start the queue.' }),
    ] });`;
  const own = toDos(code, { one: ['When I pay in 1'], two: ['When I pay in 1'] });
  const ran = await own.cucumber(['--parallel', '2']);
  exits(
    ran,
    0,
    'Degraded, and the run goes on: Mail is not healthy',
    'no answer within 20 ms',
    'connect Queue0',
    'connect Queue1',
  );
  assert.deepEqual(ran.output.match(/(start|stop) (Mail|Queue)/g), [
    'start Mail',
    'start Queue',
    'stop Queue',
    'stop Mail',
  ]);
  exits(
    await own.cucumber([], { env: { DOWN: '1' } }),
    1,
    'The environment is broken: Queue is not healthy',
    'Fix: Start the queue.',
    'stop Mail',
  );
});

it("the example's API answers with the statuses that it promises", async () => {
  const probe = `import { When } from 'cucumber-claims'; import { HttpClient } from 'cucumber-claims/http'; import { PASSWORDS } from '../drivers/http-driver.js';
    @When('I probe') export class Probe {
      constructor(private http: HttpClient) {}
      async act({ log }) {
        const ann = this.http.as('probe');
        const statuses = [await ann.get('/health'), await ann.get('/tags'), await ann.post('/sessions', { json: { name: 'Ann', password: 'wrong' } })];
        ann.signIn((await ann.post('/sessions', { json: { name: 'Ann', password: PASSWORDS.Ann } })).json().token);
        const added = await ann.post('/tags', { json: { name: 'a' } });
        statuses.push(added, await ann.post('/tags', { json: { name: 'a' } }), await ann.post('/tags', { json: { name: 5 } }));
        statuses.push(await ann.delete('/tags/' + added.json().id), await ann.delete('/tags/' + added.json().id));
        log(statuses.map(({ status }) => status).join());
      }
    }`;
  const ran = await exampleProject({
    'example/acceptance/actors/probe.ts': probe,
    'probe.feature': feature({ probe: ['When I probe'] }),
  }).cucumber(['probe.feature']);
  exits(ran, 0);
  assert.equal(ran.scenario('probe').notes, '200,401,401,201,409,400,204,404');
});
