/** What a worker needs to get a database of its own. */
export type Source =
  | { engine: 'embedded'; url: string; root: string }
  | { engine: 'server'; adminUrl: string; template: string; containerId: string | undefined };

/** Where the databases live. It runs in the main process. */
export interface Engine {
  /** Gives the URL of an empty database, to migrate. */
  start(signal: AbortSignal): Promise<string>;
  /** Called after the migration, to make that database the model for the workers' own. */
  share(): Promise<Source>;
  stop(): Promise<void>;
}

export interface WorkerDatabase {
  url: string;
  close(): Promise<unknown>;
}
