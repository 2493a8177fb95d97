import { inspect } from 'node:util';

/** An instance that can't be copied, with all that it showed of itself when it was claimed or observed. */
export class Sealed {
  constructor(
    readonly instance: object,
    readonly portrait: unknown,
    private readonly shown: unknown,
  ) {}

  get className(): string {
    return classNameOf(this.instance);
  }

  [inspect.custom](): string {
    return `${this.className}(${inspect(this.shown, { breakLength: Infinity })})`;
  }
}

export function isPlain(value: object): boolean {
  const prototype = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

export function classNameOf(value: object): string {
  return Object.getPrototypeOf(value)?.constructor?.name || 'object';
}

/** Whether an instance has state that a copy of its public fields would lack. */
export function hasHiddenState(instance: object): boolean {
  const fields = Object.keys(instance).length;
  if (fields === 0 || fields < Reflect.ownKeys(instance).length) return true;
  const prototype: object = Object.getPrototypeOf(instance);
  let hides = hiding.get(prototype);
  if (hides === undefined) {
    hides =
      classesOf(instance).some(({ constructor: type }) => PRIVATE_FIELD.test(String(type))) || copyDiffers(instance);
    hiding.set(prototype, hides);
  }
  return hides;
}

/**
 * What such an instance tells of its hidden state, the plainest account first. Nothing, where it tells none, so that
 * any two would look equal.
 */
export function accountsOf(instance: object): unknown[] {
  if (instance instanceof Error) return [instance.message, instance.name, instance.cause];
  // Its content can only be read asynchronously.
  if (instance instanceof Blob) return [];
  if (instance instanceof ArrayBuffer) return [new Uint8Array(instance)];
  const accounts = textsOf(instance);
  if (accounts.length === 0 && Symbol.iterator in instance && !('next' in instance))
    accounts.push([...(instance as Iterable<unknown>)]);
  // Beside a fuller account, a getter that gives an object is left out: it may lead back to the instance.
  const getters = gettersOf(instance).filter(([, value]) => accounts.length === 0 || typeof value !== 'object');
  if (accounts.length === 0 && !gettersReadAllPrivateFields(instance)) return [];
  if (getters.length > 0) accounts.push(Object.fromEntries(getters));
  if (accounts.length > 0 || classesOf(instance).some(({ constructor: type }) => PRIVATE_FIELD.test(String(type))))
    return accounts;
  const unlisted = Reflect.ownKeys(instance).filter(
    (key) => !Object.prototype.propertyIsEnumerable.call(instance, key) || typeof key === 'symbol',
  );
  const fields = unlisted.map((key) => [String(key), Reflect.get(instance, key)]);
  return fields.length > 0 ? [Object.fromEntries(fields.filter(([, value]) => typeof value !== 'function'))] : [];
}

// A private field, as written or as a compiler lowers it, or a built-in class. A private method holds no state.
const PRIVATE_FIELD = /\.#[\w$]+\b(?!\s*\()|_classPrivateField(?:Set|InitSpec)|__privateSet|\[native code\]/;

// The field's name in a use of it, as written or as a compiler lowers it.
const PRIVATE_NAME = /(?<=\.)#[\w$]+\b(?!\s*\()|(?<=[pP]rivate(?:Field)?[GS]et\d?\((?:this, )?)(?!this\b)[\w$]+/g;

const hiding = new WeakMap<object, boolean>();

function classesOf(instance: object): object[] {
  const prototype = Object.getPrototypeOf(instance);
  return prototype && Object.getPrototypeOf(prototype) ? [prototype, ...classesOf(prototype)] : [];
}

/** Getters that show a currency but not the amount would make any two amounts look equal. */
function gettersReadAllPrivateFields(instance: object): boolean {
  return classesOf(instance).every((prototype) => {
    const getters = Object.values(Object.getOwnPropertyDescriptors(prototype)).map(({ get }) => String(get));
    const read = new Set(getters.join().match(PRIVATE_NAME));
    return (String(prototype.constructor).match(PRIVATE_NAME) ?? []).every((name) => read.has(name));
  });
}

/** State may also be kept in a WeakMap, which only shows in what the instance says. */
function copyDiffers(instance: object): boolean {
  const said = (one: object): string => inspect([textsOf(one), gettersOf(one)], { depth: 1 });
  try {
    return said(Object.setPrototypeOf({ ...instance }, Object.getPrototypeOf(instance))) !== said(instance);
  } catch {
    return true;
  }
}

function textsOf(instance: object): unknown[] {
  const { toJSON, toString: toText } = instance as { toJSON?: unknown; toString?: unknown };
  const texts = [toJSON, toText].flatMap((method) => (typeof method === 'function' ? [method.call(instance)] : []));
  return texts.filter((text) => text !== instance && !(typeof text === 'string' && /^\[object \w*\]$/.test(text)));
}

function gettersOf(instance: object): [name: string, value: unknown][] {
  return classesOf(instance)
    .flatMap((prototype) => Object.entries(Object.getOwnPropertyDescriptors(prototype)))
    .flatMap(([name, { get }]): [string, unknown][] => {
      try {
        const value = get?.call(instance);
        return value === undefined || typeof value === 'function' ? [] : [[name, value]];
      } catch {
        return [];
      }
    });
}
