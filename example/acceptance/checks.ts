import { type Check, Then } from 'cucumber-claims';
import { expect } from 'expect';
import { z } from 'zod';
import { isSame, ToDos } from './claims.js';
import { Me } from './me.js';

@Then('{string} is overdue', { with: { overdue: true } })
@Then('{string} is not overdue', { with: { overdue: false } })
export class IsOverdue {
  static params = z.object({ name: z.string(), overdue: z.boolean() });

  constructor(private readonly me: Me) {}

  check({ params: { name, overdue }, state }: Check<typeof IsOverdue>): void {
    expect(state.of(ToDos).find((toDo) => isSame(toDo, this.me.own(name)))).toMatchObject({ overdue });
  }
}
