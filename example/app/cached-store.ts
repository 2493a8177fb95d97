import { createClient } from 'redis';
import { inject, injectable } from 'tsyringe';
import { Database } from './database.js';
import type { ToDo } from './model.js';
import { PostgresStore } from './postgres-store.js';

/** Keeps each owner's to-dos in Redis until one of them changes. */
@injectable()
export class CachedStore extends PostgresStore {
  readonly #cache;
  #connecting: Promise<unknown> | undefined;

  constructor(database: Database, @inject('RedisUrl') url: string) {
    super(database);
    this.#cache = createClient({ url, socket: { reconnectStrategy: false } });
    // A command on a lost connection still fails.
    this.#cache.on('error', () => undefined);
  }

  override async toDos(owner: string): Promise<ToDo[]> {
    const cached = await this.#send('GET', owner);
    if (typeof cached === 'string') return JSON.parse(cached);
    const toDos = await super.toDos(owner);
    await this.#send('SET', owner, JSON.stringify(toDos));
    return toDos;
  }

  override async saveToDo(toDo: ToDo): Promise<void> {
    await super.saveToDo(toDo);
    await this.#send('DEL', toDo.owner);
  }

  override async removeToDo(toDo: ToDo): Promise<void> {
    await super.removeToDo(toDo);
    await this.#send('DEL', toDo.owner);
  }

  dispose(): void {
    if (this.#cache.isOpen) this.#cache.destroy();
  }

  async #send(command: string, owner: string, ...values: string[]): Promise<unknown> {
    this.#connecting ??= this.#cache.connect();
    await this.#connecting;
    return this.#cache.sendCommand([command, `to-dos:${owner}`, ...values]);
  }
}
