import { claim } from 'cucumber-claims';
import { z } from 'zod';
import { STATES } from '../app/model.js';

export const User = z.enum(['Ann', 'Ben']);
export const State = z.enum(STATES);
export const Day = z.iso.date();

const ToDo = z.object({
  name: z.string(),
  owner: User,
  state: State,
  due: Day.nullable(),
  tags: z.array(z.string()),
  note: z.string(),
  id: z.string(),
});

export const ToDos = claim.list('to-dos', ToDo, { key: ['name', 'owner'], singular: 'to-do' });
export const Bin = claim.list('deleted to-dos', ToDo, { key: ['name', 'owner'], singular: 'deleted to-do' });
export const Tags = claim.list('tags', z.object({ name: z.string(), owner: User, id: z.string() }), {
  key: ['name', 'owner'],
  singular: 'tag',
});
