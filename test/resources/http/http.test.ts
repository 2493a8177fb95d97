import assert from 'node:assert/strict';
import { it } from 'node:test';
import { freePort, isOpen } from '../../helpers/ports.js';
import { omits, says } from '../../helpers/results.js';
import { actor, toDos } from '../../helpers/to-dos.js';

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

it('names a handler of the wrong style at once', async () => {
  const code = `const hosts = {
      node: http({ handler: () => () => new Response('no') }),
      fetch: http({ fetch: () => () => undefined }),
      unbuilt: http({ fetch: () => new Response('no') }),
    };
    system({ resources: Object.values(hosts) });
    ${actor('I ask {word}', "await hosts[params.host].client.get('/');", { params: 'host: z.string()' })}`;
  const scenarios = Object.fromEntries(['node', 'fetch', 'unbuilt'].map((host) => [host, [`When I ask ${host}`]]));
  const ran = await toDos(`import { http } from 'cucumber-claims/http'; ${code}`, scenarios).cucumber();
  ran.failed('node', 'I ask node', 'Give it as http({ fetch })');
  ran.failed('fetch', 'I ask fetch', 'returned no Response for GET /');
  ran.failed('unbuilt', 'I ask unbuilt', 'must give the function that handles requests');
});
