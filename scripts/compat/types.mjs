import { resolve } from 'node:path';
import ts from 'typescript-5';
import { BRAND, declarationsOf } from './declarations.mjs';

const VALUES = ['class', 'const', 'enum', 'function'];
const OPTIONS = {
  strict: true,
  noEmit: true,
  module: ts.ModuleKind.NodeNext,
  target: ts.ScriptTarget.ES2022,
  types: ['node'],
};
// The files exist only in memory. They are said to be here so that zod and the rest are found.
const pathOf = (name) => resolve(import.meta.dirname, name).replaceAll('\\', '/');

/** What each entry point has lost or narrowed. `reports` maps its name to the texts of its released and present API report. */
export function breaksIn(reports) {
  const files = new Map([[pathOf('brand.d.ts'), BRAND]]);
  const entries = Object.entries(reports).map(([entry, { released, present }]) => {
    if (present === undefined) return { entry };
    const [before, now] = [declarationsOf(released, { sampled: true }), declarationsOf(present, { sampled: false })];
    const names = [...before.exported.keys()];
    files.set(pathOf(`${entry}.released.d.ts`), before.text).set(pathOf(`${entry}.present.d.ts`), now.text);
    // The members of a sample are nobody's to lose.
    files.set(pathOf(`${entry}.generic.d.ts`), declarationsOf(released, { sampled: false }).text);
    const imports = `import type * as Released from './${entry}.released.js'; import type * as Present from './${entry}.present.js';`;
    files.set(
      pathOf(`${entry}.ts`),
      [imports, ...names.map((name) => (now.exported.has(name) ? demandOn(name, before) : ''))].join('\n'),
    );
    return { entry, names, gone: names.filter((name) => !now.exported.has(name)) };
  });

  const host = ts.createCompilerHost(OPTIONS);
  host.fileExists = (path) => files.has(path) || ts.sys.fileExists(path);
  host.readFile = (path) => files.get(path) ?? ts.sys.readFile(path);
  const program = ts.createProgram([...files.keys()], OPTIONS, host);
  return entries.flatMap(({ entry, names, gone }) => {
    if (!names) return [`${entry}: the entry point is gone.`];
    const [released, generic, present, demands] = ['.released.d.ts', '.generic.d.ts', '.present.d.ts', '.ts'].map(
      (ending) => program.getSourceFile(pathOf(entry + ending)),
    );
    // A type that can't be read would be `any`, and fit everything.
    const unreadable = [released, present].flatMap((file) =>
      mistakesIn(program, file).filter(({ code }) => [2304, 2305, 2307, 2503, 2694].includes(code) || code < 2000),
    );
    return [
      ...unreadable.map(({ text }) => `a report can't be read: ${text}`),
      ...gone.map((name) => `${name} is no longer exported.`),
      ...mistakesIn(program, demands).map(
        ({ line, text }) => `${names[line - 1]} no longer fits what was released.\n${text}`,
      ),
      ...lostMembers(program.getTypeChecker(), generic, present, names).map((path) => `${path} is gone.`),
    ].map((problem) => `${entry}: ${problem}`);
  });
}

/**
 * A value must do all that it did, which also holds the types in its signature, each in the direction that it is used.
 * A type that nothing else mentions is one that users are handed, such as `Act`.
 */
function demandOn(name, { text, exported }) {
  const fits = (present, released) => `{ const released: ${released} = null! as ${present}; }`;
  if (VALUES.includes(exported.get(name))) return fits(`typeof Present.${name}`, `typeof Released.${name}`);
  const isMentioned = text.match(new RegExp(`\\b${name}\\b`, 'g')).length > 1;
  return isMentioned ? '' : fits(`Present.${name}`, `Released.${name}`);
}

function mistakesIn(program, file) {
  return [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)].map(
    ({ code, start, messageText }) => ({
      code,
      line: file.getLineAndCharacterOfPosition(start).line,
      text: ts
        .flattenDiagnosticMessageText(messageText, '\n', 1)
        .replace(/import\("[^"]*\.(released|present)"[^)]*\)/g, '$1'),
    }),
  );
}

/** An optional member can vanish, and leave both types assignable to each other. */
function lostMembers(checker, released, present, names) {
  const [lost, seen] = [[], new Set()];
  const partsOf = (type) => (type.isUnionOrIntersection() ? type.types.flatMap(partsOf) : [type]);
  const membersOf = (types) =>
    types.flatMap(partsOf).flatMap((part) => checker.getPropertiesOfType(checker.getApparentType(part)));
  const signaturesOf = (types) =>
    types.flatMap(partsOf).flatMap((part) => [...part.getCallSignatures(), ...part.getConstructSignatures()]);
  const isOwn = ({ declarations = [] }) => declarations.some((node) => node.getSourceFile() === released);
  const typeOf = (symbol) => checker.getTypeOfSymbol(symbol);

  const walk = (path, before, now) => {
    if (seen.has(before) || now.length === 0) return;
    seen.add(before);
    for (const member of membersOf([before]).filter(isOwn)) {
      const same = membersOf(now).filter(({ name }) => name === member.name);
      if (same.length === 0) lost.push(`${path}.${member.name}`);
      walk(`${path}.${member.name}`, typeOf(member), same.map(typeOf));
    }
    for (const signature of signaturesOf([before]).filter(
      ({ declaration }) => declaration?.getSourceFile() === released,
    )) {
      const others = signaturesOf(now);
      signature.parameters.forEach((parameter, at) => {
        const same = others.flatMap(({ parameters }) => parameters[at] ?? []);
        if (same.length === 0) lost.push(`${path}(${parameter.name})`);
        walk(`${path}(${parameter.name})`, typeOf(parameter), same.map(typeOf));
      });
      walk(
        `${path}()`,
        signature.getReturnType(),
        others.map((other) => other.getReturnType()),
      );
    }
  };

  const exportOf = (file, name) => checker.tryGetMemberInModuleExports(name, checker.getSymbolAtLocation(file));
  for (const name of names) {
    const [before, now] = [exportOf(released, name), exportOf(present, name)];
    if (now && before.flags & ts.SymbolFlags.Value) walk(name, typeOf(before), [typeOf(now)]);
    if (now && before.flags & ts.SymbolFlags.Type)
      walk(name, checker.getDeclaredTypeOfSymbol(before), [checker.getDeclaredTypeOfSymbol(now)]);
  }
  return [...new Set(lost)];
}
