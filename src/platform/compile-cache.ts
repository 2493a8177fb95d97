import module from 'node:module';

/** Where Node has it, this spares every later run from compiling the same modules again. */
export function useCompileCache(): void {
  (module as { enableCompileCache?: () => unknown }).enableCompileCache?.();
}
