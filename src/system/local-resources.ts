import { combine, type Failure } from '../failures/failure.js';
import { ConnectedResources } from '../resources/connected-resources.js';
import { StartedResources } from '../resources/started-resources.js';
import { resourcesFor } from './system.js';

/** Resources that are started and used in one process, as for cases in code and for exploring. */
export interface LocalResources {
  connected: ConnectedResources;
  stop(): Promise<Failure | undefined>;
}

export async function startLocalResources(profiles: readonly string[]): Promise<LocalResources> {
  const resources = resourcesFor(profiles);
  const started = new StartedResources();
  const connected = new ConnectedResources((message) => console.warn(message));
  const stop = async (...earlier: Failure[]): Promise<Failure | undefined> =>
    combine(
      [...earlier, await connected.disconnect(), await started.stop()].filter((failure) => failure !== undefined),
    );

  const shares = await started.start(resources);
  try {
    await connected.connect(resources, shares);
  } catch (failure) {
    throw await stop(failure as Failure);
  }
  return { connected, stop: () => stop() };
}
