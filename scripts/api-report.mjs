// Compares the built package's types with the reports in api/. With --update, it writes them instead.
import { mkdirSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';

const { exports } = JSON.parse(readFileSync('package.json', 'utf8'));
mkdirSync('api', { recursive: true });

for (const [path, target] of Object.entries(exports).filter(
  ([name]) => !['./register', './package.json'].includes(name),
)) {
  const name = path === '.' ? 'main' : path.slice(2);
  const types = resolve(target.types ?? target.replace(/\.js$/, '.d.ts'));
  const config = ExtractorConfig.prepare({
    packageJsonFullPath: resolve('package.json'),
    configObject: {
      projectFolder: process.cwd(),
      mainEntryPointFilePath: types,
      newlineKind: 'lf',
      compiler: {
        overrideTsconfig: {
          compilerOptions: { module: 'nodenext', target: 'es2022', types: ['node'], skipLibCheck: true },
          files: [types],
        },
      },
      apiReport: {
        enabled: true,
        reportFileName: name,
        reportFolder: 'api',
        reportTempFolder: 'reports/api',
        includeForgottenExports: true,
      },
      messages: {
        extractorMessageReporting: { default: { logLevel: 'none' } },
        tsdocMessageReporting: { default: { logLevel: 'none' } },
      },
    },
  });
  const messageCallback = (message) => {
    message.handled = !['error', 'warning'].includes(message.logLevel);
  };
  const { succeeded } = Extractor.invoke(config, { localBuild: process.argv.includes('--update'), messageCallback });
  const hasAny = /\bany\b/.test(readFileSync(`reports/api/${name}.api.md`, 'utf8').replace(/\/\/.*|^>.*/gm, ''));
  if (!succeeded)
    console.error(`api/${name}.api.md is out of date. If the change is meant, run: npm run api -- --update`);
  if (hasAny) console.error(`The public types of ${path} have an "any".`);
  if (!succeeded || hasAny) process.exitCode = 1;
}
