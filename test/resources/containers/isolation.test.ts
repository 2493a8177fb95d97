import assert from 'node:assert/strict';
import { join } from 'node:path';
import { it } from 'node:test';
import { IsolatedProject } from '../../../src/resources/containers/compose/isolation.js';
import { readModel } from '../../../src/resources/containers/compose/model.js';
import { repository as folder } from '../../helpers/project.js';

// In the long form that `docker compose config` prints. compose-isolation.ts runs the real command.
const CONFIG = `name: run
services:
  db:
    image: shop:dev
    build: { context: ${folder}, tags: [shop:latest] }
    container_name: shop-db
    environment: { A: 1e3, B: 0o17, C: 12345678901234567890, D: a$$b }
    networks: { default: null, proxy: null }
    volumes:
      - { type: volume, source: fixed, target: /a, volume: {} }
      - { type: volume, source: theirs, target: /b, volume: {} }
      - { type: volume, source: device, target: /c, volume: {} }
      - { type: bind, source: ${join(folder, 'docs')}, target: /d, bind: { create_host_path: true } }
      - { type: bind, source: ${join(folder, 'absent')}, target: /e, bind: { create_host_path: true } }
      - { type: volume, target: /f }
  job:
    image: shop:dev
    network_mode: container:shop-db
    volumes_from: [db, 'container:their-db']
networks:
  default: { name: shop }
  proxy: { name: proxy, external: true }
volumes:
  fixed: { name: shop-data }
  theirs: { name: their-data, external: true }
  device: { name: run_device, driver_opts: { type: none, o: bind, device: /srv } }
  remote: { name: run_remote, driver: sshfs, driver_opts: { sshcmd: 'a:/b' } }
`;

const isolate = async (shared = [], text = CONFIG) =>
  new IsolatedProject(await readModel(text), { project: 'run', folder, shared, takenNames: new Set(['shop-db']) });

it("gives what Compose makes the run's own names, and mounts all else read-only", async () => {
  const { model, images, changes } = await isolate();
  const { db, job } = JSON.parse(JSON.stringify(model.services));
  assert.deepEqual(model.networks, { default: { name: 'run_default' }, proxy: { name: 'run_proxy' } });
  assert.deepEqual([model.volumes.fixed, model.volumes.remote], [{ name: 'run_fixed' }, { name: 'run_remote' }]);
  assert.deepEqual(
    db.volumes.map(({ source, read_only, volume }) => [source, read_only, volume?.nocopy]),
    [
      ['fixed', undefined, undefined],
      ['theirs', true, true],
      ['device', true, true],
      [join(folder, 'docs'), true, undefined],
      ['run-path-0', undefined, undefined],
      [undefined, undefined, undefined],
    ],
  );
  assert.deepEqual([db.container_name, db.networks.default], [undefined, { aliases: ['shop-db'] }]);
  assert.deepEqual([job.network_mode, job.volumes_from], ['service:db', ['db', 'container:their-db:ro']]);
  assert.deepEqual([db.image, job.image, db.build, job.build], [...images, { context: folder }, { context: folder }]);
  assert.deepEqual(db.environment, { A: '1e3', B: '0o17', C: '12345678901234567890', D: 'a$$b' });
  assert.equal(changes.length, 7);
});

it('leaves what is shared as written, and never lets Compose own it', async () => {
  const { model, images } = await isolate(['shop-data', 'theirs', 'proxy', './docs', 'their-db', 'shop:dev']);
  assert.deepEqual(model.volumes.fixed, { name: 'shop-data', external: true });
  assert.deepEqual(model.networks.proxy, { name: 'proxy', external: true });
  assert.deepEqual(
    model.services.db.volumes.filter(({ read_only }) => read_only).map(({ target }) => target),
    ['/c'],
  );
  assert.deepEqual(
    [model.services.job.volumes_from[1], model.services.db.image, images],
    ['container:their-db', 'shop:dev', []],
  );
  await assert.rejects(isolate(['./dcos']), /"shared" names ".\/dcos", which the services don't use/);
});

it("refuses to join a container that isn't the run's", async () => {
  await assert.rejects(
    isolate([], CONFIG.replace('container:shop-db', 'container:vpn')),
    /job would join the container vpn/,
  );
});
