let folder: string | undefined;

/** What relative paths start from. It is the working directory, unless cucumber-js's API was given another `cwd`. */
export function projectFolder(): string {
  return folder ?? process.cwd();
}

export function setProjectFolder(path: string): void {
  folder = path;
}
