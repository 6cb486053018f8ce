import { dirname, extname } from 'node:path';
import type { Language } from '../../entries/lang.js';
import { languages, ProgramError } from '../../entries/lang.js';
import { interruption } from '../cleanup.js';
import { UsageError } from '../failure.js';
import type { Format } from '../flags.js';
import type { ProgramFlags } from '../programs.js';
import { languageNamed, printOutputs, printSql, readProgram, programContext } from '../programs.js';

interface RunFlags extends ProgramFlags {
  readonly lang?: string;
  readonly sql?: boolean;
  readonly format?: Format;
}

export async function run(file: string, flags: RunFlags): Promise<void> {
  const language = flags.lang === undefined ? languageOf(file) : languageNamed(flags.lang);
  const source = await readProgram(file);
  const given = await programContext(flags, dirname(file));
  const options = { ...given, file: file === '-' ? undefined : file, signal: interruption() };
  if (!flags.sql) return printOutputs((await language.run(source, options)).outputs, flags.format);
  const { diagnostics, printed, table } = await language.check(source, options);
  if (diagnostics[0]) throw new ProgramError(diagnostics[0]);
  for (const each of printed.length === 0 && table ? [table] : printed) printSql(each, given.connection);
}

function languageOf(file: string): Language {
  const all = Object.values(languages);
  const found = all.find(({ extension }) => extension === extname(file).toLowerCase());
  if (found) return found;
  const endings = all.map(({ extension }) => extension).join(', ');
  throw new UsageError(`A program's name ends in one of ${endings}. For ${JSON.stringify(file)}, add --lang.`);
}
