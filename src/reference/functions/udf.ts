/** Calls the JavaScript bodies of UDFs on datums: arguments are decoded, and results are checked. */
import type { Udf } from '../../ir/udf.js';
import type { Datum } from '../../types/datum.js';
import { datumReader, describeInput, isList } from '../../types/datum.js';
import { nullSafeDecoder } from '../../types/decode.js';
import { QueryError } from '../../types/errors.js';
import type { Accumulator, ScalarFunction } from './definition.js';

type Columns = readonly ArrayLike<Datum>[];

/** Whether a UDF has a JavaScript body, rather than one that an engine supplies. */
export const runsInJavaScript = (udf: Udf): boolean => 'run' in udf.body;

class Adapter {
  private readonly decoders;
  private readonly reader;

  constructor(private readonly udf: Udf) {
    this.decoders = udf.params.map(type => nullSafeDecoder(type, udf.decode));
    this.reader = datumReader(udf.returns);
  }

  skips(args: readonly Datum[]): boolean {
    return this.udf.nulls === 'skip' && args.includes(null);
  }

  /** The positions of the rows that reach the body. */
  keptRows(columns: Columns, length: number): number[] {
    const rows = Array.from({ length }, (_, row) => row);
    return this.udf.nulls === 'skip' ? rows.filter(row => columns.every(column => column[row] !== null)) : rows;
  }

  callOnRow(args: readonly Datum[]): unknown {
    return this.call(() => args.map((arg, at) => this.decoders[at]!(arg)));
  }

  callOnColumns(columns: Columns, rows: readonly number[]): unknown {
    return this.call(() => this.decoders.map((decode, at) => rows.map(row => decode(columns[at]![row]!))));
  }

  private call(decode: () => unknown[]): unknown {
    const { run } = this.udf.body as { run: (...args: unknown[]) => unknown };
    let result: unknown;
    try {
      result = run(...decode());
    } catch (cause) {
      throw this.error(`failed: ${cause instanceof Error ? cause.message : String(cause)}`, { cause });
    }
    if (!(result instanceof Promise)) return result;
    // Nothing else will wait for it, and its rejection would end the process.
    result.catch(() => undefined);
    throw this.error('returned a promise, but must be synchronous.');
  }

  read(result: unknown): Datum {
    try {
      return this.reader(result);
    } catch (cause) {
      throw this.error(`returned a wrong value: ${(cause as Error).message}`, { cause });
    }
  }

  error(problem: string, options?: ErrorOptions): QueryError {
    return new QueryError(`The UDF ${JSON.stringify(this.udf.name)} ${problem}`, options);
  }
}

/** A `row` or `batch` UDF as a function of one row. */
export function udfOnRow(udf: Udf): ScalarFunction {
  if (udf.body.form !== 'row') {
    const onColumns = udfOnColumns(udf);
    return (...args) =>
      onColumns(
        args.map(arg => [arg]),
        1,
      )[0]!;
  }
  const adapter = new Adapter(udf);
  return (...args) => (adapter.skips(args) ? null : adapter.read(adapter.callOnRow(args)));
}

/** A `row`, `batch` or `partition` UDF as a function of `length` rows, given by column, with a result for each. */
export function udfOnColumns(udf: Udf): (columns: Columns, length: number) => Datum[] {
  if (udf.body.form === 'row') {
    const onRow = udfOnRow(udf);
    return (columns, length) => Array.from({ length }, (_, row) => onRow(...columns.map(column => column[row]!)));
  }
  const adapter = new Adapter(udf);
  return (columns, length) => {
    const rows = adapter.keptRows(columns, length);
    const returned = rows.length === 0 ? [] : adapter.callOnColumns(columns, rows);
    if (!isList(returned) || returned.length !== rows.length) {
      const found = isList(returned) ? `${returned.length} values` : describeInput(returned).replace(/^A/, 'a');
      throw adapter.error(`must return one value for each of its ${rows.length} rows, but returned ${found}.`);
    }
    const results = new Array<Datum>(length).fill(null);
    rows.forEach((row, index) => (results[row] = adapter.read(returned[index])));
    return results;
  };
}

/** A `group` UDF as a function of a group's `length` rows, given by column. Without rows it is NULL, and not called. */
export function udfOnGroup(udf: Udf): (columns: Columns, length: number) => Datum {
  const adapter = new Adapter(udf);
  return (columns, length) => {
    const rows = adapter.keptRows(columns, length);
    return rows.length === 0 ? null : adapter.read(adapter.callOnColumns(columns, rows));
  };
}

export function udfAccumulator(udf: Udf): () => Accumulator {
  const onGroup = udfOnGroup(udf);
  return () => {
    const columns = udf.params.map((): Datum[] => []);
    let length = 0;
    return {
      add(...args) {
        columns.forEach((column, at) => column.push(args[at]!));
        length++;
      },
      result: () => onGroup(columns, length),
    };
  };
}
