import { type Act, must, type Situation, When } from 'cucumber-claims';
import { z } from 'zod';
import { Kept } from '../claims.js';
import { Me } from '../me.js';
import { mustBeOnTheList } from '../rules.js';

@When('I delete the to-do {string}')
export class DeleteToDo {
  static params = z.object({ name: z.string() });

  constructor(private readonly me: Me) {}

  rules({ params: { name }, claims }: Situation<typeof DeleteToDo>): void {
    mustBeOnTheList(claims, this.me.own(name));
  }

  async act({ params: { name }, claims }: Act<typeof DeleteToDo>): Promise<void> {
    await this.me.app.toDos.delete(this.me.name, await this.me.toDoId(name));
    claims.of(Kept).update(this.me.own(name), { deleted: true });
  }
}

@When('I restore the to-do {string}')
export class RestoreToDo {
  static params = z.object({ name: z.string() });

  constructor(private readonly me: Me) {}

  rules({ params: { name }, claims }: Situation<typeof RestoreToDo>): void {
    must(claims.of(Kept).get(this.me.own(name))?.deleted, 'the to-do is in my bin', 'no such to-do in the bin');
  }

  async act({ params: { name }, claims }: Act<typeof RestoreToDo>): Promise<void> {
    await this.me.app.toDos.restore(this.me.name, await this.me.toDoId(name));
    claims.of(Kept).update(this.me.own(name), { deleted: false });
  }
}

@When('I empty the bin')
export class EmptyBin {
  constructor(private readonly me: Me) {}

  /** It has none, so it may never be refused. */
  rules(): void {}

  async act({ claims }: Act): Promise<void> {
    await this.me.app.toDos.emptyBin(this.me.name);
    const kept = claims.of(Kept);
    for (const { name, owner, deleted } of kept.all())
      if (deleted && owner === this.me.name) kept.remove({ name, owner });
  }
}
