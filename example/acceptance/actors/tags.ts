import { type Act, madeUp, must, type Situation, When } from 'cucumber-claims';
import { z } from 'zod';
import { isSame, Kept, Taggings, Tags } from '../claims.js';
import { Me } from '../me.js';
import { mustBeFreeForATag, mustBeMyTag, mustBeOnTheList } from '../rules.js';

@When('I add the tag {string}')
export class AddTag {
  static params = z.object({ tag: z.string() });

  constructor(private readonly me: Me) {}

  rules({ params: { tag }, claims }: Situation<typeof AddTag>): void {
    mustBeFreeForATag(claims, this.me.own(tag));
  }

  async act({ params: { tag }, claims }: Act<typeof AddTag>): Promise<void> {
    await this.me.app.tags.add(this.me.name, tag);
    claims.of(Tags).add({ ...this.me.own(tag), id: madeUp() });
  }
}

@When('I rename the tag {string} to {string}')
export class RenameTag {
  static params = z.object({ tag: z.string(), newName: z.string() });

  constructor(private readonly me: Me) {}

  rules({ params: { tag, newName }, claims }: Situation<typeof RenameTag>): void {
    mustBeMyTag(claims, this.me.own(tag));
    mustBeFreeForATag(claims, this.me.own(newName));
  }

  async act({ params: { tag, newName }, claims }: Act<typeof RenameTag>): Promise<void> {
    await this.me.app.tags.rename(this.me.name, await this.me.tagId(tag), newName);
    claims.of(Tags).update(this.me.own(tag), { name: newName });
  }
}

@When('I remove the tag {string}')
export class RemoveTag {
  static params = z.object({ tag: z.string() });

  constructor(private readonly me: Me) {}

  rules({ params, claims }: Situation<typeof RemoveTag>): void {
    const removed = this.me.own(params.tag);
    mustBeMyTag(claims, removed);
    const taggings = claims.of(Taggings).all();
    const isInUse = taggings.some(({ toDo, tag }) => isSame(tag, removed) && !claims.of(Kept).get(toDo)?.deleted);
    must(!isInUse, 'no to-do on my list has the tag', 'in use');
  }

  async act({ params: { tag }, claims }: Act<typeof RemoveTag>): Promise<void> {
    await this.me.app.tags.remove(this.me.name, await this.me.tagId(tag));
    claims.of(Tags).remove(this.me.own(tag));
  }
}

@When('I tag {string} with {string}')
export class TagToDo {
  static params = z.object({ name: z.string(), tag: z.string() });

  constructor(private readonly me: Me) {}

  rules({ params, claims }: Situation<typeof TagToDo>): void {
    const [toDo, tag] = [this.me.own(params.name), this.me.own(params.tag)];
    mustBeOnTheList(claims, toDo);
    mustBeMyTag(claims, tag);
    must(!claims.of(Taggings).has({ toDo, tag }), 'the to-do does not have the tag yet', 'already has that tag');
  }

  async act({ params: { name, tag }, claims }: Act<typeof TagToDo>): Promise<void> {
    await this.me.app.toDos.tag(this.me.name, await this.me.toDoId(name), await this.me.tagId(tag));
    claims.of(Taggings).add({ toDo: this.me.own(name), tag: this.me.own(tag) });
  }
}

@When('I take the tag {string} off {string}')
export class UntagToDo {
  static params = z.object({ tag: z.string(), name: z.string() });

  constructor(private readonly me: Me) {}

  rules({ params, claims }: Situation<typeof UntagToDo>): void {
    const [toDo, tag] = [this.me.own(params.name), this.me.own(params.tag)];
    mustBeOnTheList(claims, toDo);
    must(claims.of(Taggings).has({ toDo, tag }), 'the to-do has the tag', 'does not have that tag');
  }

  async act({ params: { name, tag }, claims }: Act<typeof UntagToDo>): Promise<void> {
    await this.me.app.toDos.untag(this.me.name, await this.me.toDoId(name), await this.me.tagId(tag));
    claims.of(Taggings).remove({ toDo: this.me.own(name), tag: this.me.own(tag) });
  }
}
