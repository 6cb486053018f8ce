// Compares the built package's declarations with test/compatibility/spoonbill.api.md, or with --update writes it.
// The report holds every entry point, and every type that one of them reaches.
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { fileURLToPath } from 'node:url';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const root = process.cwd();
const update = process.argv.includes('--update');

// API Extractor reads one module, so each entry point becomes a namespace of one.
const entry = `${root}/dist/entry-points.d.ts`;
const namespaces = Object.entries(JSON.parse(readFileSync('package.json', 'utf8')).exports)
  .filter(([, { types }]) => types)
  .map(([subpath, { types }]) => {
    const name = `spoonbill${subpath.slice(1).replace('/', '_')}`;
    return `export * as ${name} from '.${types.replace('.d.ts', '.js')}';\n`;
  });
writeFileSync(entry, namespaces.join(''));

const config = ExtractorConfig.prepare({
  packageJsonFullPath: `${root}/package.json`,
  configObject: {
    projectFolder: root,
    mainEntryPointFilePath: entry,
    newlineKind: 'lf',
    compiler: {
      overrideTsconfig: {
        compilerOptions: { strict: true, module: 'nodenext', target: 'es2023', types: ['node'], skipLibCheck: true },
        files: [entry],
      },
    },
    apiReport: {
      enabled: true,
      includeForgottenExports: true,
      reportFolder: `${root}/test/compatibility`,
      reportTempFolder: `${tmpdir()}/spoonbill-api`,
    },
    messages: {
      extractorMessageReporting: { default: { logLevel: 'none' } },
      tsdocMessageReporting: { default: { logLevel: 'none' } },
      compilerMessageReporting: { default: { logLevel: 'error' } },
    },
  },
});

try {
  const { succeeded } = Extractor.invoke(config, { localBuild: update, printApiReportDiff: !update });
  if (!succeeded) console.error('If every program of the last release still works, run: npm run api:update');
  process.exitCode = succeeded ? 0 : 1;
} finally {
  rmSync(entry);
}
