import { randomUUID } from 'node:crypto';
import { printWarning } from '../../failures/warning.js';
import { ContainerGroup, type Mapping } from './container-group.js';

const LABEL = 'org.cucumber-claims.resource';
/** testcontainers gives it to a container that is meant to be used again. */
const REUSE_LABEL = 'org.testcontainers.container-hash';

/** The part of testcontainers' `GenericContainer`, and so of each of its modules, that is used here. */
export interface Startable<Started = unknown> {
  withLabels(labels: Record<string, string>): unknown;
  start(): Promise<Started>;
}

/** One container, known by an id that workers can use to ask after it. */
export class SingleContainer {
  readonly #group: ContainerGroup;

  constructor(readonly id: string = randomUUID()) {
    this.#group = new ContainerGroup(`${LABEL}=${id}`);
  }

  /** `ready` goes on waiting where an open port isn't enough, and is cut short if the container exits. */
  start<Started>(
    signal: AbortSignal,
    define: () => Startable<Started> | Promise<Startable<Started>>,
    ready?: (mapping: Mapping) => Promise<unknown>,
  ): Promise<{ started: Started; mapping: Mapping }> {
    return this.#group.start(signal, async () => {
      const definition = await define();
      definition.withLabels({ [LABEL]: this.id });
      const started = await definition.start();
      const [listed] = await this.#group.list();
      if (!listed) throw new Error('The container is gone.');
      if (listed.Labels[REUSE_LABEL])
        printWarning(
          `withReuse() is not supported, and has no effect on the container ${listed.Image}: each run starts its own, and removes it.`,
        );
      const mapping = await this.#group.mappingOf(listed);
      await ready?.(mapping);
      return { started, mapping };
    });
  }

  check(): Promise<void> {
    return this.#group.check({ expected: 1 });
  }

  remove(): Promise<void> {
    return this.#group.remove();
  }
}

/** Where a server in a container fails its probe, the container's own end is the better explanation. */
export async function probeServer(containerId: string | undefined, probe: () => Promise<unknown>): Promise<void> {
  try {
    await probe();
  } catch (error) {
    if (containerId) await new SingleContainer(containerId).check();
    throw error;
  }
}
