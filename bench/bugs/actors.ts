// The model of Redis as actors and claims.
import { setDefaultTimeout } from '@cucumber/cucumber';
import {
  type Act,
  type Check,
  claim,
  must,
  Observes,
  Refusal,
  ref,
  type Situation,
  system,
  When,
} from 'cucumber-claims';
import { z } from 'zod';
import { readAll, reset, send, supportedCommands } from './redis/client.js';
import { type Command, type Key, type Kind, PATTERNS, type Parameter, TYPES } from './redis/command.js';
import { argumentsOf, predict, tidied, type Values } from './redis/model.js';

setDefaultTimeout(1000);
system({ services: reset });

const texts = z.array(z.string());
const Keys = claim.list(
  'keys',
  z.object({
    key: z.string(),
    type: z.enum(TYPES),
    text: z.string().nullable(),
    items: texts,
    values: texts,
    scores: z.array(z.number()),
    hours: z.number().nullable(),
  }),
  { key: 'key', singular: 'key' },
);

@Observes(Keys)
export class StoredKeys {
  observe(): Promise<Key[]> {
    return readAll();
  }
}

const SCHEMAS: Record<Kind & string, z.ZodType> = {
  key: ref(Keys),
  keys: z.array(ref(Keys)).min(1),
  text: z.string(),
  texts: texts.min(1),
  pattern: z.enum(PATTERNS),
  int: z.int(),
  small: z.int().min(-2).max(20),
  float: z.number(),
  flag: z.boolean(),
  fields: z.array(z.tuple([z.string(), z.string()])).min(1),
  keysAndTexts: z.array(z.tuple([ref(Keys), z.string()])).min(1),
  scored: z.array(z.tuple([z.number(), z.string()])).min(1),
};

for (const command of await supportedCommands()) declareActor(command);

function declareActor(command: Command): void {
  const parameters = Object.entries(command.parameters);
  class Sender {
    static params = z.object(Object.fromEntries(parameters.map(([name, kind]) => [name, schemaOf(kind)])));

    static precondition({ params, state }: Check): boolean {
      const keys = state.of(Keys) as Key[];
      const store = { all: () => keys, get: (name: string) => keys.find(({ key }) => key === name) };
      return predict(command, params as Values, store).outcome !== 'unmodelled';
    }

    rules({ params, claims }: Situation): void {
      predict(command, params as Values, claims.of(Keys), { onRule: (holds, name) => must(holds, name) });
    }

    expected({ params, claims }: Situation): unknown {
      return predict(command, params as Values, claims.of(Keys)).reply;
    }

    async act({ params, claims }: Act): Promise<unknown> {
      const [keys, values] = [claims.of(Keys), params as Values];
      const reply = await send(command.name, ...argumentsOf(command, values)).catch((error: unknown) => {
        throw new Refusal(String(error));
      });
      const result = tidied(command, reply, keys, values);
      for (const [key, row] of predict(command, values, keys, { reply }).changes) {
        if (row && keys.has(key)) keys.update(key, row);
        else if (row) keys.add(row);
        else if (keys.has(key)) keys.remove(key);
      }
      return result;
    }
  }
  Object.defineProperty(Sender, 'name', { value: command.name.replace(/^./, (first) => first.toUpperCase()) });
  // What is optional goes in a table.
  const gaps = parameters.flatMap(([, kind]) => (isOptional(kind) ? [] : isQuoted(kind) ? ' {string}' : ' {word}'));
  When(`I send ${command.name.toUpperCase()}${gaps.join('')}`)(Sender);
}

function schemaOf(parameter: Parameter): z.ZodType {
  if (isOptional(parameter)) return schemaOf(parameter.optional).optional();
  return typeof parameter === 'string' ? SCHEMAS[parameter] : z.enum(parameter);
}

function isOptional(parameter: Parameter): parameter is { optional: Kind } {
  return typeof parameter === 'object' && 'optional' in parameter;
}

function isQuoted(kind: Kind): boolean {
  return typeof kind === 'string' && !['int', 'small', 'float'].includes(kind);
}
