// The TypeScript loader. See docs/loader.md.
import { installLoader } from '../src/loader/install.js';

installLoader(new URL('../src/loader/hooks-thread.js', import.meta.url));
