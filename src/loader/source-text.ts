// What can be told of a file without parsing it.
import { compileFunction } from 'node:vm';

const ACTORS = /^(?:Given|When|Then|Actor|SetUp|TearDown|Observes|Asserts)$/;
const TSYRINGE = /^(?:injectable|autoInjectable|singleton|scoped|registry|inject(?:All)?(?:WithTransform)?)$/;

/** The names of the decorators. A string that looks like one counts too. */
export function decoratorsIn(source: string): string[] {
  if (!source.includes('@')) return [];
  const found = withoutComments(source).matchAll(/(?:^|[\s(,;{})])@(?:[\p{L}\d_$]+\.)*([\p{L}_$][\p{L}\d_$]*)/gu);
  return Array.from(found, ([, name]) => name as string);
}

export function isActors(decorator: string): boolean {
  return ACTORS.test(decorator);
}

export function isNamedAsTsyringes(decorator: string): boolean {
  return TSYRINGE.test(decorator);
}

export function specifiersIn(source: string): string[] {
  return Array.from(source.matchAll(/\bfrom\s*['"](.+?)['"]/g), ([, specifier]) => specifier as string);
}

export function importsTsyringe(source: string): boolean {
  return /['"]tsyringe['"]/.test(source);
}

export function importsThisLibrary(source: string): boolean {
  return /['"]cucumber-claims(?:\/\w+)?['"]/.test(source);
}

export function importsCucumber(source: string): boolean {
  return /['"]@cucumber\/cucumber['"]/.test(source);
}

export function importsDefaultOfPackage(source: string): boolean {
  return /^import\s+(?!type\s)[\w$]+\s*(?:,[^'"]*)?\bfrom\s*['"][^.]/m.test(source);
}

export function hasModuleSyntax(source: string): boolean {
  return /(?:^|;)\s*(?:import\s*['"{*]|import\s+[\w$]|export\s*[{*]|export\s+\w)/m.test(source);
}

/** Whether the file relies on what only CommonJS gives. */
export function needsCommonJs(source: string): boolean {
  const code = withoutComments(source);
  return (
    /\b__(?:dir|file)name\b|(?<![.\w$])(?:require[.(]|module\.exports\b)|^export\s*=/m.test(code) &&
    !/\bimport\.meta\b/.test(code)
  );
}

export function parsesAsCommonJs(code: string): boolean {
  try {
    return Boolean(compileFunction(code, ['exports', 'require', 'module', '__filename', '__dirname']));
  } catch {
    return false;
  }
}

function withoutComments(source: string): string {
  return source.replace(/(?<=^|\s)(?:\/\/.*|\/\*[\s\S]*?\*\/)/g, '');
}
