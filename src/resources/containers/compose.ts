import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { promisify } from 'node:util';
import { TestMistake } from '../../failures/failure.js';
import { quoted } from '../../failures/wording.js';
import { ResourceProblem } from '../broken.js';
import { whenReady } from '../not-ready.js';
import type { Health, Resource } from '../resource.js';
import { addressOf, type ContainerAddress } from './address.js';
import { ContainerGroup, type Mapping } from './container-group.js';

export interface ComposeOptions {
  /** Values for the file's `${VARIABLES}`. */
  variables?: Record<string, string>;
  /** The services to start. Default: all. */
  services?: string[];
  /** Milliseconds to wait for each service's health check, or else its ports. Default: 60000. */
  startTimeout?: number;
  /** Runs before each case. Workers share the services, so clear only what belongs to `worker`. */
  reset?(project: RunningProject): unknown;
  /** That the services run is always checked. */
  health?: Partial<Health<RunningProject>>;
}

export interface RunningProject {
  service(name: string): ContainerAddress;
  /** Differs between parallel workers. */
  readonly worker: number;
}

/** The services of a Docker Compose file, started once a run as a project of their own. */
export function compose(file: string, options: ComposeOptions = {}): Resource & RunningProject {
  const { variables = {}, services, startTimeout = 60_000, reset, health } = options;
  const groupOf = (project: string): ContainerGroup =>
    new ContainerGroup(`com.docker.compose.project=${project}`, true);
  let own: ContainerGroup | undefined;
  let running: { mappings: Record<string, Mapping>; worker: number } | undefined;

  const resource: Resource<{ project: string; mappings: Record<string, Mapping> }> & RunningProject = {
    name: file,
    async start({ signal }) {
      const path = resolve(file);
      if (!existsSync(path))
        throw new ResourceProblem(`There is no file ${file}.`, "Give its path from the project's folder.");
      const project = `claims${randomBytes(6).toString('hex')}`;
      own = groupOf(project);
      await own.start(signal, async () => {
        const { DockerComposeEnvironment } = await import('testcontainers');
        const environment = new DockerComposeEnvironment(dirname(path), basename(path));
        environment.withProjectName(project).withEnvironment(variables).withStartupTimeout(startTimeout);
        return environment.withClientOptions(await composeCommand()).up(services);
      });
      const mappings: Record<string, Mapping> = {};
      for (const listed of await own.list())
        mappings[listed.Labels['com.docker.compose.service'] as string] = await own.mappingOf(listed);
      running = { mappings, worker: 0 };
      return { project, mappings };
    },
    connect({ mappings }, { worker }) {
      running = { mappings, worker };
    },
    reset: () => reset?.(resource),
    health: {
      ...health,
      check: ({ project, mappings }) =>
        groupOf(project)
          .check({ expected: Object.keys(mappings).length })
          .then(() => health?.check?.(resource)),
    },
    stop: () => own?.remove(),
    get worker() {
      return whenReady(running, file).worker;
    },
    service(name) {
      const { mappings } = whenReady(running, file);
      if (!Object.hasOwn(mappings, name))
        throw new TestMistake(`${file} has no service "${name}". It has: ${quoted(Object.keys(mappings))}.`);
      return addressOf(`The service ${name}`, mappings[name] as Mapping);
    },
  };
  return resource;
}

/** Debian 12, among others, has only the standalone command. */
async function composeCommand(): Promise<{ executable?: { executablePath: string; standalone: true } }> {
  const works = (command: string, ...args: string[]): Promise<boolean> =>
    promisify(execFile)(command, args).then(
      () => true,
      () => false,
    );
  if (await works('docker', 'compose', 'version')) return {};
  if (await works('docker-compose', '--version'))
    return { executable: { executablePath: 'docker-compose', standalone: true } };
  throw new ResourceProblem('Neither "docker compose" nor "docker-compose" can be run.', 'Install Docker Compose.');
}
