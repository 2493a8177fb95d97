import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { before, describe, it } from 'node:test';
import { databaseCode } from '../../helpers/database.js';
import { engineTests } from '../../helpers/engine-tests.js';
import { needsDocker } from '../../helpers/needs.js';
import { freePort } from '../../helpers/ports.js';
import { exampleProject } from '../../helpers/project.js';
import { REDIS_CODE, REDIS_SCENARIOS } from '../../helpers/redis.js';
import { exits, omits } from '../../helpers/results.js';
import { actor, toDos } from '../../helpers/to-dos.js';
import { composeIsolationTests, IMAGE } from './compose-isolation.js';

const docker = (...args) => execFileSync('docker', args, { encoding: 'utf8' }).split('\n').filter(Boolean);
const OWN = ['--filter', 'label=org.cucumber-claims.resource'];
const leftovers = () => [
  ...docker('ps', '-aq', ...OWN),
  ...['ps -aq', 'network ls -q', 'volume ls -q'].flatMap((list) =>
    docker(...list.split(' '), '--filter', 'label=com.docker.compose.project'),
  ),
];

const PING = `import { createClient } from 'redis';
import { GenericContainer, Wait } from 'testcontainers';
import { compose, container } from 'cucumber-claims/containers';
async function send({ host, port }, ...command) {
  const client = await createClient({ socket: { host, port: port(6379) } }).connect();
  return client.sendCommand(command).finally(() => client.destroy());
}`;
const withContainer = (definition, options = '{}') =>
  toDos(
    `${PING} const box = container('The box', () => ${definition}, ${options}); system({ resources: [box] });
    ${actor('I count', "expect([await send(box, 'INCR', 'n' + box.worker), box.details]).toEqual([1, 'running']);")}`,
    { a: ['When I count'], b: ['When I count'], c: ['When I count'] },
  );

// Test files run side by side, and would take each other's containers for leftovers. So all that use the engine run here.
describe('on a Docker engine', needsDocker(), () => {
  let earlier = [];
  before(() => {
    earlier = leftovers();
  });
  const newLeftovers = () => leftovers().filter((id) => !earlier.includes(id));
  const ends = (ran, code, ...texts) => {
    exits(ran, code, ...texts);
    assert.deepEqual(newLeftovers(), []);
  };

  describe('Postgres', () => {
    engineTests('container', newLeftovers);

    it('that is stopped mid-run is an environment failure, and the rest is skipped', async () => {
      const code = `${databaseCode()} import { execSync } from 'node:child_process';
        ${actor('the database is stopped', `execSync('docker kill $(docker ps -q ${OWN.join(' ')} --filter publish=' + new URL(db.url).port + ')'); await sql('select');`, { options: '{ timeout: 30000 }' })}`;
      const scenarios = {
        before: ['When SQL select 1'],
        during: ['When the database is stopped'],
        after: ['When SQL select 1'],
      };
      const ran = await toDos(code, scenarios).cucumber(['--retry', '1'], { env: { CLAIMS_POSTGRES: 'container' } });
      ends(
        ran,
        1,
        'The environment is broken: Postgres',
        'exited with code 137',
        'Its last log lines',
        'The run was stopped',
      );
      assert.deepEqual(
        ran.scenarios.map(({ status }) => status),
        ['PASSED', 'FAILED', 'FAILED', 'SKIPPED'],
      );
    });
  });

  it('Redis keeps workers apart', async () => {
    ends(await toDos(REDIS_CODE, REDIS_SCENARIOS).cucumber(['--parallel', '2']), 0);
  });

  it('the example passes on Postgres and Redis containers', async () => {
    ends(await exampleProject().cucumber(['-p', 'containers', '--parallel', '2']), 0, /\d\d scenarios \(\d\d passed\)/);
  });

  it('any container starts once, is reset for each scenario, and is not kept for reuse', async () => {
    const options =
      "{ details() { console.log('STARTED'); return 'running'; }, reset: (box) => send(box, 'DEL', 'n' + box.worker) }";
    const ran = await withContainer(
      `new GenericContainer('${IMAGE}').withExposedPorts(6379).withReuse()`,
      options,
    ).cucumber(['--parallel', '2']);
    ends(ran, 0, 'withReuse() is not supported');
    assert.equal(ran.output.match(/STARTED/g).length, 1);
  });

  it('a container that exits gives its last log lines', async () => {
    const dying = `new GenericContainer('${IMAGE}').withCommand(['sh', '-c', 'echo out of disk; exit 3']).withExposedPorts(6379)`;
    ends(await withContainer(dying).cucumber(), 1, 'The box could not be started', 'exited with code 3', 'out of disk');
  });

  it('also when testcontainers removes it the moment that it exits', async () => {
    const dying = `new GenericContainer('${IMAGE}').withCommand(['sh', '-c', 'sleep 0.5; echo out of disk; exit 3']).withWaitStrategy(Wait.forLogMessage('never'))`;
    ends(await withContainer(dying).cucumber(), 1, 'exited with code 3', 'out of disk');
  });

  it('a container that is never ready gives the wait that failed and its log, and not its being stopped', async () => {
    const slow = `new GenericContainer('${IMAGE}').withCommand(['sh', '-c', 'echo warming up; sleep 600']).withWaitStrategy(Wait.forLogMessage('never')).withStartupTimeout(1000)`;
    const ran = await withContainer(slow).cucumber();
    ends(ran, 1, '"never" not received', 'warming up');
    omits(ran.output, 'exited with code');
  });

  it('a start that is interrupted leaves nothing', async () => {
    const slow = `new GenericContainer('${IMAGE}').withWaitStrategy(Wait.forLogMessage('never')).withLogConsumer(() => console.log('CREATED'))`;
    ends(await withContainer(slow).cucumber([], { when: { CREATED: (child) => child.kill('SIGINT') } }), 130);
  });

  it('a missing image is named', async () => {
    const image = `127.0.0.1:${await freePort()}/absent:1`;
    ends(await withContainer(`new GenericContainer('${image}')`).cucumber(), 1, 'An image is missing', 'docker pull');
  });

  it('a missing program is named, and the image is not blamed', async () => {
    const ran = await withContainer(`new GenericContainer('${IMAGE}').withCommand(['redis-sever'])`).cucumber();
    ends(ran, 1, 'has no program "redis-sever"');
    omits(ran.output, 'image is missing');
  });

  describe('a Compose file', () => {
    const file = (more = '') => `version: "2.4"
services:
  cache:
    image: \${IMAGE}
    command: sh -c "sleep 1; redis-server --protected-mode no --maxmemory \${MEMORY}"
    ports: ["6379"]
    volumes: ["data:/data"]
    healthcheck: { test: redis-cli ping, interval: 300ms, retries: 50 }
${more}volumes: { data: {} }
`;
    const code = `${PING} const stack = compose('stack.yml', { variables: { IMAGE: '${IMAGE}', MEMORY: '7000000' } }); system({ resources: [stack] });
      ${actor('I ask', "expect(JSON.stringify(await send(stack.service('cache'), 'CONFIG', 'GET', 'maxmemory'))).toContain('7000000');")}`;

    it('gets its variables, is waited for, and maps its ports', async () => {
      ends(await toDos(code, { ask: ['When I ask'] }, { 'stack.yml': file() }).cucumber(['--parallel', '1']), 0);
    });

    it('with a service that exits is a broken environment', async () => {
      const broken = file(`  worker: { image: "${IMAGE}", command: "sh -c 'echo no queue; exit 2'" }\n`);
      ends(
        await toDos(code, { ask: ['When I ask'] }, { 'stack.yml': broken }).cucumber(),
        1,
        'The container worker exited with code 2',
        'no queue',
      );
    });
  });

  composeIsolationTests();
});

describe('with no usable Docker engine', () => {
  const wanting = toDos(databaseCode(), { one: ['When SQL select 1'] }, { 'closed/docker.sock': '' });
  const at = (socket) => ({ CLAIMS_POSTGRES: 'container', DOCKER_HOST: `unix://${join(wanting.folder, socket)}` });

  it('says that there is none, and no other engine stands in', async () => {
    const ran = await wanting.cucumber([], { env: at('absent.sock') });
    exits(ran, 1, 'The environment is broken', 'There is no Docker engine', 'Start Docker');
    omits(ran.output, 'MIGRATED');
  });

  it('says that the socket is not permitted', async () => {
    chmodSync(join(wanting.folder, 'closed/docker.sock'), 0);
    // Root may open anything, so the check is made as an ordinary user, who may be unable to read the repository.
    const script = `const { container } = await import('cucumber-claims/containers');
      if (process.getuid() === 0) process.setuid(65534);
      await container('queue', () => undefined).start({ signal: new AbortController().signal })
        .catch((error) => console.log(error.message, error.fix));`;
    for (const folder of [join(wanting.folder, '..'), wanting.folder]) chmodSync(folder, 0o755);
    exits(
      await wanting.node(['--input-type=module', '-e', script], { env: at('closed/docker.sock') }),
      0,
      'no permission to use the Docker socket',
      '"docker" group',
    );
  });
});
