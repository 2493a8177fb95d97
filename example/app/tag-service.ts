import { randomUUID } from 'node:crypto';
import { inject, injectable } from 'tsyringe';
import { RuleViolation, type Store, type Tag } from './model.js';
import { checkName, withId } from './rules.js';

@injectable()
export class TagService {
  constructor(@inject('Store') private readonly store: Store) {}

  list(owner: string): Promise<Tag[]> {
    return this.store.tags(owner);
  }

  async add(owner: string, name: string): Promise<string> {
    await this.checkNameIsFree(owner, name);
    const id = randomUUID();
    await this.store.saveTag({ id, owner, name });
    return id;
  }

  async rename(owner: string, id: string, name: string): Promise<void> {
    const tag = withId(await this.store.tags(owner), id, 'tag');
    await this.checkNameIsFree(owner, name);
    await this.store.saveTag({ ...tag, name });
  }

  /** To-dos in the bin don't keep a tag in use: they lose it. */
  async remove(owner: string, id: string): Promise<void> {
    const tag = withId(await this.store.tags(owner), id, 'tag');
    const tagged = (await this.store.toDos(owner)).filter(({ tagIds }) => tagIds.includes(id));
    if (tagged.some(({ deleted }) => !deleted)) throw new RuleViolation('conflict', `The tag "${tag.name}" is in use`);
    for (const toDo of tagged)
      await this.store.saveToDo({ ...toDo, tagIds: toDo.tagIds.filter((other) => other !== id) });
    await this.store.removeTag(tag);
  }

  private async checkNameIsFree(owner: string, name: string): Promise<void> {
    checkName(name);
    const tags = await this.store.tags(owner);
    if (tags.some((tag) => tag.name === name)) throw new RuleViolation('conflict', `The tag "${name}" already exists`);
  }
}
