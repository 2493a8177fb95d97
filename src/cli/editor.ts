import { EDITOR_FILE, EDITOR_SETTINGS_FILE, settingsNameEditorFile, writeEditorFile } from '../editor/editor-file.js';
import { FINE, WrongUse } from './exit-codes.js';
import { loadProject, type ProjectOptions, requireSoundWiring } from './project.js';

export async function editor(flags: ProjectOptions): Promise<number> {
  const project = await loadProject(flags);
  requireSoundWiring(project);
  if (!writeEditorFile(project.suite.planner.book, project.options.profiles))
    throw new WrongUse(`${EDITOR_FILE} was not written by cucumber-claims, so it is left alone. Move it away.`);
  console.log(`Wrote ${EDITOR_FILE}. Every run and every check keeps it up to date.`);
  if (!settingsNameEditorFile())
    console.log(
      `Add "${EDITOR_FILE}" to the list "cucumber.glue" in ${EDITOR_SETTINGS_FILE}, beside your actors' files.`,
    );
  return FINE;
}
