import { exampleProject } from './project.js';

/** Each is a change to the example's business code, and the acts of the smallest case that shows it. */
export const BUGS = {
  'restoring loses the tags': {
    file: 'to-do-service.ts',
    change: ['...toDo, deleted: false', '...toDo, deleted: false, tagIds: []'],
    acts: 5,
  },
  'restoring loses the state of a to-do that was moved': {
    file: 'to-do-service.ts',
    change: [
      '...toDo, deleted: false',
      "...toDo, deleted: false, state: toDo.moved ? 'Next' : toDo.state",
      'id)), state }',
      'id)), state, moved: true }',
    ],
    acts: 4,
  },
  'renaming a to-do loses its tags': {
    file: 'to-do-service.ts',
    change: ['...toDo, name }', '...toDo, name, tagIds: [] }'],
    acts: 4,
  },
  'a tag in use can be removed': {
    file: 'tag-service.ts',
    change: ['tagged.some(({ deleted }) => !deleted)', 'false'],
    acts: 4,
  },
};

/** The example with the bug in it, and the way to mend it. */
export function buggyExample({ file, change }) {
  const example = exampleProject();
  const path = `example/app/${file}`;
  const sound = example.read(path);
  let text = sound;
  for (let index = 0; index < change.length; index += 2) {
    if (!text.includes(change[index])) throw new Error(`${path} no longer has: ${change[index]}`);
    text = text.replace(change[index], change[index + 1]);
  }
  example.write({ [path]: text });
  return { ...example, mend: () => example.write({ [path]: sound }) };
}
