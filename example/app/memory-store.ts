import type { Store, Tag, ToDo } from './model.js';

export class MemoryStore implements Store {
  readonly #toDos = new Map<string, ToDo>();
  readonly #tags = new Map<string, Tag>();

  async toDos(owner: string): Promise<ToDo[]> {
    return [...this.#toDos.values()].filter((toDo) => toDo.owner === owner);
  }

  async saveToDo(toDo: ToDo): Promise<void> {
    this.#toDos.set(toDo.id, toDo);
  }

  async removeToDo({ id }: ToDo): Promise<void> {
    this.#toDos.delete(id);
  }

  async tags(owner: string): Promise<Tag[]> {
    return [...this.#tags.values()].filter((tag) => tag.owner === owner);
  }

  async saveTag(tag: Tag): Promise<void> {
    this.#tags.set(tag.id, tag);
  }

  async removeTag({ id }: Tag): Promise<void> {
    this.#tags.delete(id);
  }
}
