import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { after, before, describe, it } from 'node:test';
import { exits } from '../../helpers/results.js';
import { actor, toDos } from '../../helpers/to-dos.js';

export const IMAGE = process.env.CLAIMS_REDIS_IMAGE ?? 'redis:7-alpine';
const MINE = `developer${process.pid}`;
const docker = (words, ...more) =>
  execFileSync('docker', [...words.split(' '), ...more], { encoding: 'utf8', stdio: 'pipe' }).trim();
const inVolumes = (script) =>
  docker(`run --rm --network none -v ${MINE}-fixed:/fixed -v ${MINE}-external:/external ${IMAGE} sh -c`, script);

// Each name is one that the developer's own stack has too, and comes by another route.
const FILES = {
  '.env': `FIXED=${MINE}-fixed\nCOMPOSE_PROJECT_NAME=${MINE}\n`,
  'docker-compose.override.yml': 'services: { store: { command: never-read } }',
  'data/ledger': 'mine\n',
  'out/.keep': '',
  'image/Dockerfile': `FROM ${IMAGE}\nENV BUILT=now\n`,
  'base.yml': `services: { base: { volumes: ['./data:/bound'] } }`,
  'docker-compose.yml': `services:
  store:
    extends: { file: base.yml, service: base }
    build: image
    image: ${MINE}:dev
    container_name: ${MINE}
    command: ['\${PROGRAM}', -c, 'for f in fixed external bound absent; do echo test > /$$f/ledger; done; echo $$BUILT > /out/built; exec redis-server --protected-mode no --port \${LISTEN}']
    ports: ['6379']
    networks: [default, outer]
    volumes: ['fixed:/fixed', 'external:/external', './absent:/absent', './out:/out']
  caller:
    image: ${IMAGE}
    command: sleep 600
    stop_grace_period: 0s
    healthcheck: { test: 'redis-cli -h ${MINE} ping', interval: 300ms, retries: 500 }
volumes:
  fixed: { name: '\${FIXED}' }
  external: { name: ${MINE}-external, external: true }
networks:
  default: { name: ${MINE}-fixed }
  outer: { name: ${MINE}-external, external: true }
`,
};

const CODE = `import { compose } from 'cucumber-claims/containers';
  const { PROGRAM = 'sh', LISTEN = '6379', WAIT = '100000' } = process.env;
  const stack = compose('docker-compose.yml', { variables: { PROGRAM, LISTEN, COMPOSE_PROJECT_NAME: '${MINE}' }, shared: ['./out'], startTimeout: Number(WAIT) });
  system({ resources: [stack] });
  ${actor('I ask', "expect(stack.service('store').port(6379)).toBeGreaterThan(0);")}`;

const isCompose2 = Boolean(process.env.TEST_COMPOSE);

/** What isolation.test.ts shows of the changed file, with the real Compose on a real engine. */
export function composeIsolationTests() {
  describe("a Compose file with the names of the developer's own things", besideTheDevelopersThings);
  it('a service gets from the changed copy what the file says', getsWhatTheFileSays);
}

function besideTheDevelopersThings() {
  const stack = toDos(CODE, { ask: ['When I ask'] }, FILES);
  const state = () => ({
    volumes: inVolumes('cat /fixed/ledger /external/ledger'),
    folders: [stack.read('data/ledger'), existsSync(join(stack.folder, 'absent'))],
    container: docker(`inspect -f {{.Id}}{{.State.Status}} ${MINE}`),
    image: docker(`inspect -f {{.Id}} ${MINE}:dev`),
    networks: docker(`network inspect -f {{.Id}}{{.Containers}} ${MINE}-fixed ${MINE}-external`),
    ofRuns: docker('images -q --filter reference=claims*-image-*'),
  });
  let untouched = {};
  before(() => {
    inVolumes('echo mine > /fixed/ledger; echo mine > /external/ledger');
    docker(`tag ${IMAGE} ${MINE}:dev`);
    for (const name of ['fixed', 'external']) docker(`network create ${MINE}-${name}`);
    docker(`create --name ${MINE} ${IMAGE}`);
    untouched = state();
  });
  after(() => {
    docker(`rm -v ${MINE}`);
    for (const kind of ['volume', 'network']) docker(`${kind} rm ${MINE}-fixed ${MINE}-external`);
    docker(`rmi ${MINE}:dev`);
  });

  it('runs beside them, and writes only to what is shared', async () => {
    exits(await stack.cucumber(), 0, `store has the volume ${MINE}-external read-only`, /data read-only/);
    assert.equal(stack.read('out/built'), 'now\n');
    assert.deepEqual(state(), untouched);
  });

  it('leaves them alone when it cannot start', async () => {
    exits(await stack.cucumber([], { env: { PROGRAM: 'no-such-shell' } }), 1, 'has no program "no-such-shell"');
    assert.deepEqual(state(), untouched);
  });

  it('leaves them alone when a service is never ready, and tells what was changed', async () => {
    const ran = await stack.cucumber([], { env: { LISTEN: '7000', WAIT: '1000' } });
    exits(ran, 1, /The service \w+ was not ready/, 'Read-only file system', 'the option "shared"');
    assert.deepEqual(state(), untouched);
  });
}

async function getsWhatTheFileSays() {
  const files = {
    '.env': 'COMPOSE_FILE=absent.yml\nFROM_DOT_ENV=dot\n',
    'deploy/.env': 'BESIDE=beside\nDB_PASSWORD=hidden-in-env\n',
    'deploy/service.env': 'FROM_FILE=1e3\n',
    'deploy/key.txt': 'key',
    'deploy/more/job.yml': `services: { job: { image: '${IMAGE}', command: [sh, -c, 'echo done > /work/job'], volumes: ['work:/work'] } }
volumes: { work: { name: ${MINE}-work } }`,
    'deploy/compose.yml': `x-image: &image { image: '${IMAGE}', stop_grace_period: 0s }
${isCompose2 ? 'name: developer\ninclude: [more/job.yml]' : `volumes: { work: { name: ${MINE}-work } }`}
secrets: { key: { file: key.txt } }
services:
  ${isCompose2 ? '' : 'job: { extends: { file: more/job.yml, service: job } }'}
  unwanted: { <<: *image, command: no-such-program }
  store:
    <<: *image
    profiles: [tests]
    restart: unless-stopped
    depends_on: { job: { condition: service_completed_successfully } }
    env_file: service.env
    environment: { PRICE: '$$5 $\${NOT_READ}', BESIDE: '\${BESIDE}', UNSET: null, ANSWER: 'yes', DB_PASSWORD: '\${DB_PASSWORD}' }
    secrets: [{ source: key, target: key, mode: 0440 }]
    tmpfs: /scratch
    ulimits: { nofile: { soft: 1000, hard: 1001 } }
    extra_hosts: ['there:127.0.0.9']
    volumes: ['work:/work']
    ports: ['127.0.0.1::6379']
    healthcheck: { test: 'redis-cli set seen "$$PRICE|$$BESIDE|$\${UNSET-unset}|$$ANSWER|$$FROM_FILE|$$(cat /run/secrets/key /work/job)|$$(ulimit -n)"', interval: 300ms, retries: 500 }
    command: [sh, -c, 'echo "it is $$DB_PASSWORD"; exec \${SERVER:-redis-server} --protected-mode no']
`,
  };
  const code = `import { compose } from 'cucumber-claims/containers'; import { createClient } from 'redis';
    const stack = compose('deploy/compose.yml', { services: ['store'] });
    system({ resources: [stack] });
    ${actor(
      'I ask',
      `const client = await createClient({ url: 'redis://127.0.0.1:' + stack.service('store').port(6379) }).connect();
      console.log('SEEN ' + await client.get('seen').finally(() => client.destroy()));`,
    )}`;
  const stack = toDos(code, { ask: ['When I ask'] }, files);
  if (isCompose2) docker('compose version');
  exits(await stack.cucumber(), 0, /SEEN \$5 \$\{NOT_READ\}\|beside\|unset\|yes\|1e3\|keydone\|1000/);
  exits(await stack.cucumber([], { env: { SERVER: 'absent' } }), 1, 'store exited with code 127', 'it is ***');
  assert.equal(docker('volume ls -q --filter name=work'), '');
}
