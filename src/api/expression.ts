import type { Relation } from '../ir/nodes.js';
import { limit } from '../ir/relations.js';
import { DataTypeError } from '../types/errors.js';
import type { Arrives, Row } from '../types/static.js';
import { checkArities } from './arity.js';
import type { Backend, Batch } from './backend.js';
import type {
  AnyWriteOptions,
  TextSink,
  WriteCsvOptions,
  WriteGeoJsonOptions,
  WriteJsonOptions,
  WriteParquetOptions,
  WriteXlsxOptions,
} from './file-options.js';
import type { WriteFormat } from './files.js';
import type { RunOptions } from './job.js';
import { prepareJob } from './job.js';
import type { RESULT } from './node-key.js';
import { RELATION } from './node-key.js';
import { checkOptions } from './options.js';
import { pacer } from './pacer.js';
import { RowList, toColumnArrays, toRows } from './results.js';
import type { Preview, TableLayout } from './services.js';
import { services } from './services.js';
import type { TypedColumn } from './typed-columns.js';

const RUN_OPTIONS = ['params', 'signal', 'int64', 'decimal', 'timestamp'];

/** Whether an expression is a table, has a value for each row, or is one value. */
export type Form = 'table' | 'column' | 'scalar';

/** What `execute` gives: rows for a table, an array for a column, a value for a scalar. */
export type Result<S, F extends Form, O extends RunOptions = object> = F extends 'table'
  ? Row<S, O>[]
  : F extends 'column'
    ? Arrives<S[keyof S], O>[]
    : Arrives<S[keyof S], O>;

/** What `stream` yields: rows for a table, otherwise values. */
export type StreamBatch<S, F extends Form, O extends RunOptions = object> = Result<
  S,
  F extends 'table' ? F : 'column',
  O
>;

export interface ColumnOptions extends RunOptions {
  /** Gives a typed array for each integer or float column that has no NULL. */
  readonly typedArrays?: boolean | undefined;
}

export type ColumnArrays<S, O extends ColumnOptions = object> = {
  -readonly [Name in keyof S]: O extends { typedArrays: true } ? TypedColumn<S[Name], O> : Arrives<S[Name], O>[];
} & {};

/** An expression as the relation that computes it. */
export interface Lifted {
  readonly relation: Relation;
  readonly form: Form;
}

/** A table or a value, of any type. */
export interface AnyExpression {
  [RELATION](): { readonly relation: Relation };
}

/* eslint-disable @typescript-eslint/ban-ts-comment */
/** @ts-ignore The package is optional, and this comment is kept in the declarations for users who lack it. */
type ArrowTable = import('apache-arrow').Table;

/** Anything that can be run. `S` is the schema of its result, which for a value has one column. */
export abstract class Expression<S, F extends Form> {
  declare readonly [RESULT]: { readonly schema: S; readonly form: F };

  abstract [RELATION](): Lifted;

  /**
   * Runs the expression: rows for a table, an array for a column, a value for a scalar.
   *
   * @example
   * await sb.memtable([{ n: 1 }, { n: 2 }]).cols.n.sum().execute(); // => 3
   */
  async execute<const O extends RunOptions = object>(options?: O): Promise<Result<S, F, O>> {
    return execute(this[RELATION](), options) as Promise<Result<S, F, O>>;
  }

  /**
   * Runs the expression and gives an array for each column.
   *
   * @example
   * await sb.memtable([{ n: 1 }, { n: 2 }]).toColumns(); // => { n: [1, 2] }
   * await sb.memtable([{ x: 0.5 }]).toColumns({ typedArrays: true }); // => { x: Float64Array.of(0.5) }
   */
  async toColumns<const O extends ColumnOptions = object>(options?: O): Promise<ColumnArrays<S, O>> {
    const { backend, relation, request } = await prepareJob(this[RELATION]().relation, options);
    const { typedArrays } = checkOptions('toColumns', options, [...RUN_OPTIONS, 'typedArrays']);
    const columns = toColumnArrays(
      relation.schema,
      await backend.fetch(relation, { ...request, typedArrays }),
      typedArrays ? options : undefined,
    );
    return Object.fromEntries(relation.schema.names.map((name, index) => [name, columns[index]])) as ColumnArrays<S, O>;
  }

  /**
   * Runs the expression and yields its rows in batches, holding one at a time. Leaving the loop ends the query.
   *
   * @example
   * let seen = 0;
   * for await (const rows of sb.memtable([{ n: 1 }, { n: 2 }]).stream()) seen += rows.length;
   * seen; // => 2
   */
  async *stream<const O extends RunOptions = object>(options?: O): AsyncGenerator<StreamBatch<S, F, O>, void> {
    checkOptions('stream', options, RUN_OPTIONS);
    const lifted = this[RELATION]();
    const { backend, relation, request } = await prepareJob(lifted.relation, options);
    for await (const batch of backend.stream(relation, request)) {
      if (batch.length === 0) continue;
      const rows =
        lifted.form === 'table' ? toRows(relation.schema, [batch]) : toColumnArrays(relation.schema, [batch])[0];
      yield rows as StreamBatch<S, F, O>;
    }
  }

  /**
   * Prints the first rows as a table that fits the terminal.
   *
   * @example
   * await sb.memtable([{ n: 1 }]).show({ limit: 5 });
   */
  async show(options: RunOptions & TableLayout = {}): Promise<void> {
    console.log(await this.toText(options));
  }

  /**
   * The text that `show` prints.
   *
   * @example
   * (await sb.memtable([{ n: 1 }]).toText()).includes('int64'); // => true
   */
  async toText(options: RunOptions & TableLayout = {}): Promise<string> {
    return (await services.display()).formatTable(await preview(this[RELATION]().relation, options), options);
  }

  /**
   * The first rows as an HTML table, with every name and value escaped.
   *
   * @example
   * (await sb.memtable([{ s: '<b>' }]).toHtml()).includes('&lt;b&gt;'); // => true
   */
  async toHtml(options: RunOptions & Pick<TableLayout, 'limit'> = {}): Promise<string> {
    return (await services.display()).formatHtml(await preview(this[RELATION]().relation, options));
  }

  /**
   * The engine's plan for the expression.
   *
   * @example
   * typeof (await sb.memtable([{ n: 1 }]).explain()); // => 'string'
   */
  async explain(options?: RunOptions): Promise<string> {
    checkOptions('explain', options, RUN_OPTIONS);
    const { backend, relation, request } = await prepareJob(this[RELATION]().relation, options);
    return backend.explain(relation, request);
  }

  /**
   * The steps of the expression as text, which is what `console.log` prints. Runs nothing.
   *
   * @example
   * sb.table('pets', { age: 'int32' }).limit(3).toString().includes('Limit'); // => true
   */
  toString(): string {
    return services.formatPlan(this[RELATION]().relation);
  }

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return this.toString();
  }

  /**
   * Writes CSV to a file, compressed if its name ends in `.gz`, or to a stream.
   *
   * @example
   * let text = '';
   * await sb.memtable([{ note: '=1+1' }]).toCsv({ write: part => (text += part) }, { escapeFormulas: true });
   * text; // => "note\n'=1+1\n"
   */
  toCsv(destination: string | URL | TextSink, options?: WriteCsvOptions): Promise<void> {
    return write(this, 'csv', destination, options);
  }

  /**
   * Writes an array of objects, or JSON Lines, to a file or a stream.
   *
   * @example
   * await sb.memtable([{ n: 1 }]).toJson('numbers.jsonl');
   */
  toJson(destination: string | URL | TextSink, options?: WriteJsonOptions): Promise<void> {
    return write(this, 'json', destination, options);
  }

  /**
   * Writes a GeoJSON FeatureCollection to a file or a stream. The other columns become the features' properties.
   *
   * @example
   * await sb.memtable([{ x: 1, y: 2 }]).mutate(c => ({ at: c.x.point(c.y) })).toGeoJson('places.geojson');
   */
  toGeoJson(destination: string | URL | TextSink, options?: WriteGeoJsonOptions): Promise<void> {
    return write(this, 'geo', destination, options);
  }

  /**
   * Writes a Parquet file, or with `partitionBy` a folder of them.
   *
   * @example
   * await sb.memtable([{ year: 2024, n: 1 }]).toParquet('by-year', { partitionBy: 'year' });
   */
  toParquet(path: string | URL, options?: WriteParquetOptions): Promise<void> {
    return write(this, 'parquet', path, options);
  }

  /**
   * Writes an Excel workbook with one sheet. A text that starts with `=` stays text.
   *
   * @example
   * await sb.memtable([{ n: 1 }]).toXlsx('numbers.xlsx', { sheet: 'Q1' });
   */
  toXlsx(path: string | URL, options?: WriteXlsxOptions): Promise<void> {
    return write(this, 'xlsx', path, options);
  }

  /**
   * Runs the expression and gives an Apache Arrow table. It needs the package `apache-arrow`.
   *
   * @example
   * (await sb.memtable([{ n: 1 }]).toArrow()).getChild('n')?.get(0); // => 1n
   */
  async toArrow(options?: Pick<RunOptions, 'params' | 'signal'>): Promise<ArrowTable> {
    checkOptions('toArrow', options, RUN_OPTIONS);
    const job = await prepareJob(this[RELATION]().relation, options);
    return (await services.files()).toFrame(job, 'arrow') as Promise<ArrowTable>;
  }

  /** A Jupyter kernel, such as Deno's, calls this to show the value of a cell. */
  async [Symbol.for('Jupyter.display')](): Promise<Record<string, string>> {
    return { 'text/html': await this.toHtml() };
  }
}

checkArities(Expression, { show: 1, toText: 1, toHtml: 1 });

/** Runs on `chosen` if that is given, else on the expression's own backend or the default one. */
export async function execute(
  { relation, form }: Lifted,
  options: RunOptions | undefined,
  chosen?: Backend,
): Promise<unknown> {
  const { backend, request } = await prepareJob(
    relation,
    options && checkOptions('execute', options, RUN_OPTIONS),
    chosen,
  );
  if (form === 'table') {
    let list = new RowList(relation.schema);
    const consume = (batch: Batch, total?: number): void => list.add(batch, total);
    const restart = (): void => void (list = new RowList(relation.schema));
    const batches = await backend.fetch(relation, { ...request, consume, restart });
    const pause = batches.length > 1 ? pacer() : undefined;
    for (const batch of batches) {
      consume(batch);
      if (pause) await pause();
    }
    return list.rows;
  }
  const values = toColumnArrays(relation.schema, await backend.fetch(relation, request))[0]!;
  return form === 'column' ? values : (values[0] ?? null);
}

/** Fetches one row more than it keeps, to learn whether there are more. */
async function preview(whole: Relation, options: RunOptions & TableLayout): Promise<Preview> {
  const { limit: count = 10 } = checkOptions('show', options, [...RUN_OPTIONS, 'limit', 'width']);
  if (count !== Infinity && !(Number.isSafeInteger(count) && count >= 0)) {
    throw new DataTypeError(`limit needs a whole number from 0, but got ${String(count)}.`);
  }
  const { backend, relation, request } = await prepareJob(
    count === Infinity ? whole : limit(whole, count + 1),
    options,
  );
  const columns = toColumnArrays(relation.schema, await backend.fetch(relation, { ...request, decode: 'datum' }));
  const fetched = columns[0]?.length ?? 0;
  const rows = Array.from({ length: Math.min(count, fetched) }, (_, index) => columns.map(column => column[index]));
  return { schema: relation.schema, rows, more: fetched > count };
}

async function write(
  expression: AnyExpression,
  format: WriteFormat,
  destination: string | URL | TextSink,
  options: AnyWriteOptions = {},
): Promise<void> {
  const job = await prepareJob(expression[RELATION]().relation, options);
  await (await services.files()).write(job, format, destination, options);
}
