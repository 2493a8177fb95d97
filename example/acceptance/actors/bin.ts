import { type Act, type Claims, When } from 'cucumber-claims';
import { z } from 'zod';
import { Bin, ToDos } from '../claims.js';
import { Me } from '../me.js';

@When('I delete the to-do {string}')
export class DeleteToDo {
  static params = z.object({ name: z.string() });

  constructor(private readonly me: Me) {}

  async act({ params: { name }, claims }: Act<typeof DeleteToDo>): Promise<void> {
    await this.me.app.toDos.delete(this.me.name, await this.me.toDoId(name));
    move(claims, this.me.own(name), ToDos, Bin);
  }
}

@When('I restore the to-do {string}')
export class RestoreToDo {
  static params = z.object({ name: z.string() });

  constructor(private readonly me: Me) {}

  async act({ params: { name }, claims }: Act<typeof RestoreToDo>): Promise<void> {
    await this.me.app.toDos.restore(this.me.name, await this.me.toDoId(name));
    move(claims, this.me.own(name), Bin, ToDos);
  }
}

@When('I empty the bin')
export class EmptyBin {
  constructor(private readonly me: Me) {}

  async act({ claims }: Act): Promise<void> {
    await this.me.app.toDos.emptyBin(this.me.name);
    for (const toDo of claims.of(Bin).all()) if (toDo.owner === this.me.name) claims.of(Bin).remove(toDo);
  }
}

function move(claims: Claims, key: ReturnType<Me['own']>, from: typeof ToDos, to: typeof ToDos): void {
  const toDo = claims.of(from).get(key);
  claims.of(from).remove(key);
  if (toDo) claims.of(to).add(toDo);
}
