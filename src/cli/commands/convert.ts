import { interruption } from '../cleanup.js';
import { UsageError } from '../failure.js';
import type { SourceFlags } from '../flags.js';
import { Progress } from '../progress.js';
import type { AnyTable, Location } from '../sources.js';
import { connectTo, locate, openSource, splitName, tableNameOf } from '../sources.js';
import type { WriteOptions } from '../../index.js';
import { IntegrityError } from '../../index.js';

interface ConvertFlags extends SourceFlags {
  readonly to?: string;
  readonly overwrite?: boolean;
  readonly append?: boolean;
  readonly partitionBy?: string[];
  readonly escapeFormulas?: boolean;
}

type Writer = (table: AnyTable, options: WriteOptions) => Promise<unknown>;

export async function run(source: string, destination: string, flags: ConvertFlags): Promise<void> {
  const [from, to] = [await locate(source), await locate(destination)];
  const write = to.isDatabase ? await tableWriter(from, to, flags) : fileWriter(to, flags);
  // A file that is both the source and the destination must be opened for writing from the start.
  if (to.isDatabase && from.place === to.place) await connectTo(to.place, { write: true });
  const table = await openSource(source, flags);
  const signal = interruption();
  const progress = new Progress(to.place === '-' ? { write: () => undefined } : undefined);
  try {
    if (progress.isShown) progress.total = await table.count().execute({ signal });
    await write(table, { signal, onProgress: rows => (progress.rows = rows) });
    progress.stop(true);
  } catch (error) {
    progress.stop(false);
    throw error;
  }
}

async function onlyTableOf({ place }: Location): Promise<string | undefined> {
  const names = await (await connectTo(place)).listTables();
  return names.length === 1 ? names[0] : undefined;
}

async function tableWriter(from: Location, to: Location, flags: ConvertFlags): Promise<Writer> {
  if (flags.to ?? flags.partitionBy ?? flags.escapeFormulas) {
    throw new UsageError('--to, --partition-by and --escape-formulas are for files, and the output is a database.');
  }
  const name =
    to.part ?? flags.table ?? from.part ?? (from.isDatabase ? await onlyTableOf(from) : tableNameOf(from.place));
  if (name === undefined) throw new UsageError('Name the table to copy with #name or --table.');
  const { table, database } = (to.part ?? flags.table) ? splitName(name) : { table: name, database: [] };
  return async (rows, options) => {
    const con = await connectTo(to.place, { create: true });
    const exists = (await con.listTables({ database })).includes(table);
    if (exists && flags.append) return con.insert(table, rows, { ...options, database });
    if (exists && !flags.overwrite) {
      throw new IntegrityError(`The table ${JSON.stringify(name)} exists. Pass --overwrite or --append.`);
    }
    return con.createTable(table, rows, { ...options, database, overwrite: exists });
  };
}

function fileWriter({ place, part }: Location, { to, append, partitionBy, escapeFormulas }: ConvertFlags): Writer {
  const extension = /\.(\w+?)(\.gz)?$/i.exec(place)?.[1]!.toLowerCase();
  const implied = place === '-' ? 'csv' : extension;
  const format = to ?? (partitionBy ? 'parquet' : implied);
  const sink = place === '-' ? process.stdout : place;
  if (append) throw new UsageError('--append adds to a table of a database, and the output is a file.');
  if (partitionBy && format !== 'parquet') throw new UsageError('--partition-by writes Parquet.');
  if (place === '-' && (format === 'parquet' || format === 'xlsx'))
    throw new UsageError(`Writing ${format} needs a path.`);
  switch (format) {
    case 'csv':
    case 'tsv':
    case 'psv':
      return (table, options) => table.toCsv(sink, { ...options, escapeFormulas });
    case 'json':
    case 'jsonl':
    case 'ndjson':
      return (table, options) => table.toJson(sink, { ...options, lines: format !== 'json' });
    case 'parquet':
    case 'pq':
      return (table, options) => table.toParquet(place, { ...options, partitionBy });
    case 'xlsx':
      return (table, options) => table.toXlsx(place, { ...options, sheet: part });
    default:
      throw new UsageError(
        `Cannot tell how to write ${place}. End it in .csv, .tsv, .json, .jsonl, .parquet, .xlsx, .duckdb or .sqlite, or pass --to.`,
      );
  }
}
