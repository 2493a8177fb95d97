import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { after, it } from 'node:test';
import { freePort } from '../../helpers/ports.js';
import { exampleProject } from '../../helpers/project.js';
import { exits } from '../../helpers/results.js';
import { feature, toDos } from '../../helpers/to-dos.js';

const VISIT = `import { HttpClient, http } from 'cucumber-claims/http';
@When('{word} gets {word}') class Get {
  static params = z.object({ user: z.string(), path: z.string() });
  constructor(private client: HttpClient) {}
  async act({ params, log }) { log((await this.client.as(params.user).get(params.path)).text); }
}`;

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
