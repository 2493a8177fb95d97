import { RuleViolation } from './model.js';

const LONGEST_NAME = 60;

export function checkName(name: string): void {
  if (name.trim() === '') throw new RuleViolation('invalid', 'A name cannot be blank');
  if (name.length > LONGEST_NAME) throw new RuleViolation('invalid', `A name has at most ${LONGEST_NAME} characters`);
}

export function withId<T extends { id: string }>(items: T[], id: string, what: string): T {
  const item = items.find((candidate) => candidate.id === id);
  if (!item) throw new RuleViolation('not-found', `There is no such ${what}`);
  return item;
}
