import { setTimeout as sleep } from 'node:timers/promises';
import type { ContainerRuntimeClient } from 'testcontainers';
import { indent } from '../../wording.js';
import { ResourceProblem } from '../broken.js';
import { dockerClient, explainDockerError } from './docker.js';

type Docker = ContainerRuntimeClient['container']['dockerode'];
export type ListedContainer = Awaited<ReturnType<Docker['listContainers']>>[number];

/** Where a container can be reached from this machine. */
export interface Mapping {
  host: string;
  /** From the container's port to the machine's. */
  ports: Record<string, number>;
}

const LOG_LINES = 15;
const POLL = 200;
/** How long an abandoned start may still make containers. */
const SETTLING = 5000;

/**
 * The containers that have one label. testcontainers waits out its whole time limit for a container that
 * has exited, and loses its log, so they are watched, and removed, by that label.
 */
export class ContainerGroup {
  readonly #filters: { label: string[] };
  readonly #logs = new Map<string, string>();
  #starting: Promise<unknown> | undefined;

  /** With `jobsMayEnd`, a container that exits with 0 has done its work. */
  constructor(
    label: string,
    private readonly jobsMayEnd = false,
  ) {
    this.#filters = { label: [label] };
  }

  async start<T>(signal: AbortSignal, start: () => Promise<T>): Promise<T> {
    await dockerClient();
    const starting = start();
    this.#starting = starting.catch(() => undefined);
    const over = new AbortController();
    const watch = async (): Promise<never> => {
      for (;;) {
        await sleep(POLL, undefined, { signal: over.signal });
        signal.throwIfAborted();
        await this.check({ keepLogs: true });
      }
    };
    try {
      const started = await Promise.race([starting, watch()]);
      await this.check();
      return started;
    } catch (error) {
      if (error instanceof ResourceProblem) throw error;
      await this.check();
      const logs = [...this.#logs.values()].join('\n');
      throw logs
        ? new ResourceProblem(`${(error as Error).message}${lastLines(logs)}`, SEE_THE_LOG)
        : explainDockerError(error);
    } finally {
      over.abort();
    }
  }

  /** Throws if a container has exited or is unhealthy. */
  async check({ keepLogs = false, expected = 0 } = {}): Promise<void> {
    const containers = await this.list();
    for (const container of containers) {
      const { Id, Image, State, Status } = container;
      const hasExited =
        ['exited', 'dead', 'restarting'].includes(State) && !(this.jobsMayEnd && Status.startsWith('Exited (0)'));
      const isUnhealthy = Status.includes('(unhealthy)');
      if (!hasExited && !isUnhealthy && !keepLogs) continue;
      const logs = (await this.#logsOf(Id)) || this.#logs.get(Id) || '';
      this.#logs.set(Id, logs);
      if (!hasExited && !isUnhealthy) continue;
      const name = container.Labels['com.docker.compose.service'] ?? Image;
      const what = hasExited ? `exited with code ${/\((\d+)\)/.exec(Status)?.[1]}` : 'is unhealthy';
      throw new ResourceProblem(`The container ${name} ${what}.${lastLines(logs)}`, SEE_THE_LOG);
    }
    if (containers.length < expected)
      throw new ResourceProblem('The container is gone.', 'Find out what removes containers during the run.');
  }

  async list(): Promise<ListedContainer[]> {
    return (await docker()).listContainers({ all: true, filters: this.#filters });
  }

  async mappingOf({ Ports }: ListedContainer): Promise<Mapping> {
    // Listed last, an IPv4 mapping wins over the IPv6 one, whose port can differ.
    const mapped = Ports.filter(({ PublicPort }) => PublicPort).sort(
      (a, b) => Number(b.IP?.includes(':')) - Number(a.IP?.includes(':')),
    );
    const { host } = (await dockerClient()).info.containerRuntime;
    return {
      host: host === 'localhost' ? '127.0.0.1' : host,
      ports: Object.fromEntries(mapped.map(({ PrivatePort, PublicPort }) => [PrivatePort, PublicPort])),
    };
  }

  async remove(): Promise<void> {
    if (!this.#starting) return;
    const engine = await docker();
    const removeContainers = async (): Promise<unknown> =>
      Promise.all(
        (await this.list()).map(({ Id }) =>
          engine.getContainer(Id).remove({ force: true, v: true }).catch(unlessGoing),
        ),
      );
    await removeContainers();
    await Promise.race([this.#starting, sleep(SETTLING, undefined, { ref: false })]);
    await removeContainers();
    for (const { Id } of await engine.listNetworks({ filters: this.#filters }))
      await engine.getNetwork(Id).remove().catch(unlessGoing);
    for (const { Name } of (await engine.listVolumes({ filters: this.#filters })).Volumes ?? [])
      await engine.getVolume(Name).remove().catch(unlessGoing);
  }

  async #logsOf(id: string): Promise<string> {
    const bytes = await (await docker())
      .getContainer(id)
      .logs({ stdout: true, stderr: true, tail: LOG_LINES })
      .catch(() => '');
    return withoutFrames(Buffer.from(bytes)).trimEnd();
  }
}

const SEE_THE_LOG = "Its log should say why. Check the container's command, variables and memory.";

async function docker(): Promise<Docker> {
  return (await dockerClient()).container.dockerode;
}

function unlessGoing(error: { statusCode?: number }): void {
  if (error.statusCode !== 404 && error.statusCode !== 409) throw error;
}

function lastLines(logs: string): string {
  return logs ? ` Its last log lines:\n${indent(logs.slice(-3000), '  ')}` : ' It wrote no log.';
}

/** Without a terminal, Docker puts eight bytes before each piece of output, the last four being its length. */
function withoutFrames(bytes: Buffer): string {
  let text = '';
  let at = 0;
  for (; at + 8 <= bytes.length && (bytes[at] as number) <= 2; at += 8 + bytes.readUInt32BE(at + 4)) {
    text += bytes.toString('utf8', at + 8, at + 8 + bytes.readUInt32BE(at + 4));
  }
  return text + bytes.toString('utf8', Math.min(at, bytes.length));
}
