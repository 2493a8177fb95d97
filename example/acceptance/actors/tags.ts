import { type Act, type Claims, When } from 'cucumber-claims';
import { expect } from 'expect';
import { z } from 'zod';
import { Bin, Tags, ToDos } from '../claims.js';
import { Me } from '../me.js';

@When('I add the tag {string}')
export class AddTag {
  static params = z.object({ tag: z.string() });

  constructor(private readonly me: Me) {}

  async act({ params: { tag }, claims }: Act<typeof AddTag>): Promise<void> {
    await this.me.app.tags.add(this.me.name, tag);
    claims.of(Tags).add({ ...this.me.own(tag), id: expect.any(String) });
  }
}

@When('I rename the tag {string} to {string}')
export class RenameTag {
  static params = z.object({ tag: z.string(), newName: z.string() });

  constructor(private readonly me: Me) {}

  async act({ params: { tag, newName }, claims }: Act<typeof RenameTag>): Promise<void> {
    await this.me.app.tags.rename(this.me.name, await this.me.tagId(tag), newName);
    claims.of(Tags).update(this.me.own(tag), { name: newName });
    for (const list of [ToDos, Bin]) replaceTag(claims, list, this.me.own(tag), [newName]);
  }
}

@When('I remove the tag {string}')
export class RemoveTag {
  static params = z.object({ tag: z.string() });

  constructor(private readonly me: Me) {}

  async act({ params: { tag }, claims }: Act<typeof RemoveTag>): Promise<void> {
    await this.me.app.tags.remove(this.me.name, await this.me.tagId(tag));
    claims.of(Tags).remove(this.me.own(tag));
    replaceTag(claims, Bin, this.me.own(tag), []);
  }
}

@When('I tag {string} with {string}', { with: { wanted: true } })
@When('I take the tag {string} off {string}', { fields: ['tag', 'name'], with: { wanted: false } })
export class TagToDo {
  static params = z.object({ name: z.string(), tag: z.string(), wanted: z.boolean() });

  constructor(private readonly me: Me) {}

  async act({ params: { name, tag, wanted }, claims }: Act<typeof TagToDo>): Promise<void> {
    await this.me.app.toDos[wanted ? 'tag' : 'untag'](
      this.me.name,
      await this.me.toDoId(name),
      await this.me.tagId(tag),
    );
    const others =
      claims
        .of(ToDos)
        .get(this.me.own(name))
        ?.tags.filter((other) => other !== tag) ?? [];
    claims.of(ToDos).update(this.me.own(name), { tags: wanted ? [...others, tag].sort() : others });
  }
}

function replaceTag(claims: Claims, list: typeof ToDos, tag: ReturnType<Me['own']>, by: string[]): void {
  for (const toDo of claims.of(list).all()) {
    if (toDo.owner !== tag.owner || !toDo.tags.includes(tag.name)) continue;
    claims.of(list).update(toDo, { tags: toDo.tags.flatMap((name) => (name === tag.name ? by : name)).sort() });
  }
}
