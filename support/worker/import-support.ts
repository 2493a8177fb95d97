// Imports the user's files in place of cucumber-js, to explain the errors that decorator metadata causes.
import { pathToFileURL } from 'node:url';
import { explainLoadError } from '../../src/loader/load-errors.js';
import { handover } from '../handover/handover.js';

for (const path of handover().imports) {
  try {
    await import(pathToFileURL(path).href);
  } catch (error) {
    throw explainLoadError(error, path);
  }
}
