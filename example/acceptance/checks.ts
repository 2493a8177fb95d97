import { type Check, Then } from 'cucumber-claims';
import { expect } from 'expect';
import { z } from 'zod';
import { Me } from './me.js';

@Then('{string} is overdue', { with: { overdue: true } })
@Then('{string} is not overdue', { with: { overdue: false } })
export class IsOverdue {
  static params = z.object({ name: z.string(), overdue: z.boolean() });

  constructor(private readonly me: Me) {}

  async check({ params }: Check<typeof IsOverdue>): Promise<void> {
    const toDos = await this.me.app.toDos.list(this.me.name);
    expect(toDos.find(({ name }) => name === params.name)).toMatchObject({ overdue: params.overdue });
  }
}
