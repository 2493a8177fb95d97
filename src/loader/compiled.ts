import { pathToFileURL } from 'node:url';

/** JavaScript for one file, ending in its source map. */
export interface Compiled {
  format: 'module' | 'commonjs';
  code: string;
}

const MAP_COMMENT = /\n\/\/# sourceMappingURL=\S*\s*$/;

/** Puts the map inline, so that stack traces and step locations name the lines of `file`. */
export function withSourceMap(code: string, map: string | undefined, file: string): string {
  if (!map) return code;
  const { version, names, mappings } = JSON.parse(map);
  const inline = Buffer.from(JSON.stringify({ version, names, mappings, sources: [pathToFileURL(file).href] }));
  return `${code.replace(MAP_COMMENT, '')}\n//# sourceMappingURL=data:application/json;base64,${inline.toString('base64')}\n`;
}

export function sourceMapComment(code: string): string {
  return MAP_COMMENT.exec(code)?.[0] ?? '';
}
