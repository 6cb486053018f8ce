/** What `run` and `repl --lang` share. */
import { readFile, realpath } from 'node:fs/promises';
import { dirname, extname, isAbsolute, relative, resolve, sep } from 'node:path';
import { buffer } from 'node:stream/consumers';
import type { FileHost, Language, LanguageName, Output, ProgramRunOptions, Variable } from '../entries/lang.js';
import { languages } from '../entries/lang.js';
import * as sb from '../index.js';
import { forTerminal, UsageError } from './failure.js';
import type { Format } from './flags.js';
import { printTable } from './output.js';
import type { AnyTable } from './sources.js';
import { connectTo, openFile, splitPair } from './sources.js';

export interface ProgramFlags {
  readonly on?: string | undefined;
  readonly table?: readonly string[] | undefined;
  readonly set?: readonly string[] | undefined;
}

export type ProgramContext = ProgramRunOptions & { readonly connection: sb.Connection };

export function languageNamed(name: string): Language {
  if (Object.hasOwn(languages, name)) return languages[name as LanguageName];
  throw new UsageError(`There is no language ${JSON.stringify(name)}. Use ${Object.keys(languages).join(', ')}.`);
}

export async function readProgram(file: string): Promise<string> {
  const bytes = await (file === '-' ? buffer(process.stdin) : readFile(file)).catch((cause: NodeJS.ErrnoException) => {
    throw new sb.InputError(cause.code === 'ENOENT' ? 'There is no such file.' : cause.message, { file, cause });
  });
  const encoding = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)] ?? 'utf-8';
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch (cause) {
    throw new sb.InputError(`The program is not ${encoding.toUpperCase()} text. Save it as UTF-8.`, { file, cause });
  }
}

/** The database, tables, variables and files that the flags give a program in `folder`. */
export async function programContext(
  { on, table = [], set = [] }: ProgramFlags,
  folder: string,
): Promise<ProgramContext> {
  const files = table.map(pair => splitPair(pair, '--table needs NAME=FILE'));
  const variables = set.map(pair => splitPair(pair, '--set needs NAME=VALUE'));
  const connection = await connectTo(on);
  const tables: [string, sb.Table][] = [];
  for (const [name, path] of files) tables.push([name, await openFile(connection, path)]);
  return {
    connection,
    tables: Object.fromEntries(tables),
    variables: Object.fromEntries(variables.map(([name, text]) => [name, variableOf(text)])),
    host: filesIn(folder, connection),
    int64: 'bigint',
    timestamp: 'string',
  };
}

/** Text is a number only if it reads back the same, so `007` stays text. */
const variableOf = (text: string): Variable =>
  Number.isFinite(Number(text)) && String(Number(text)) === text ? Number(text) : text;

const DELIMITERS: Readonly<Record<string, string>> = { '.csv': ',', '.tsv': '\t', '.txt': '\t' };

function filesIn(folder: string, connection: sb.Connection): FileHost {
  return {
    read(path, { encoding }) {
      const delimiter = /\.txt$/i.test(path) ? '\t' : undefined;
      const label = encoding?.replace(/^(macroman|windowslatin1)$/, name =>
        name === 'macroman' ? 'macintosh' : 'windows-1252',
      );
      return openFile(connection, resolve(folder, path), { encoding: label, delimiter, from: delimiter && 'csv' });
    },
    async write(file, table) {
      const path = resolve(folder, file);
      const parent = await realpath(dirname(path)).catch((cause: unknown) => {
        throw new sb.InputError('There is no such folder.', { file, cause });
      });
      const way = relative(await realpath(folder), await realpath(path).catch(() => parent));
      if (isAbsolute(way) || way.split(sep)[0] === '..')
        throw new sb.InputError('A program writes only inside its own folder.', { file });
      const extension = extname(path).toLowerCase();
      if (extension === '.json') return table.toJson(path);
      const delimiter = DELIMITERS[extension];
      if (!delimiter) throw new sb.InputError('A program writes .csv, .tsv, .txt and .json files.', { file });
      return table.toCsv(path, { delimiter });
    },
  };
}

export async function printOutputs(
  outputs: readonly Output[],
  format: Format | undefined,
  limit?: number,
): Promise<void> {
  for (const output of outputs) {
    if (output.kind === 'text') console.log(process.stdout.isTTY ? forTerminal(output.text) : output.text);
    else {
      const { schema, columns } = output.table;
      const rows = sb.memtable(output.rows, { schema }).select(...columns) as AnyTable;
      await printTable(rows, {
        format,
        limit: limit ?? (format === 'json' || format === 'csv' ? undefined : Infinity),
      });
    }
  }
}

/** The memory backend has no SQL of its own, so it gets DuckDB's. */
export function printSql(table: sb.Table, { dialect = 'duckdb' }: sb.Connection): void {
  console.log(`${sb.toSql(table, { dialect })};`);
}
