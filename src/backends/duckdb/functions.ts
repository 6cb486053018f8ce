import type { DuckDBConnection } from '@duckdb/node-api';
import { DuckDBScalarFunction } from '@duckdb/node-api';
import duckdb from '@duckdb/node-bindings';
import { signatureOf } from '../../ir/operations/index.js';
import type { Need } from '../../sql/dialect.js';
import type { OperationUse } from '../../sql/rules/javascript.js';
import type { DataType } from '../../types/data-type.js';
import type { Datum } from '../../types/datum.js';
import type { ScalarFunction } from '../../reference/functions/index.js';
import { udfOnColumns } from '../../reference/functions/udf.js';
import { loadGeometry } from '../../reference/geometry/load.js';
import { tuneForSpatialJoins } from './geo.js';
import { vectorReader } from './read-vectors.js';
import { typeToDuck } from './types.js';
import { vectorWriter } from './write-vectors.js';
import { useDigests } from '../../reference/functions/digest.js';
import * as hashes from '../../reference/functions/hashes.js';

/** A JavaScript function over columns of datums, for the engine to call. */
export interface ColumnFunction {
  readonly name: string;
  readonly params: readonly DataType[];
  readonly returns: DataType;
  run(columns: Datum[][], length: number): ArrayLike<Datum>;
}

const FAILURE = /JavaScript failure (\d+)/;

/** The JavaScript functions of one database, which all its connections share. */
export class FunctionRegistry {
  private readonly defined = new Set<string>();
  /** Only text crosses the engine, so an exception waits here under the number in that text. */
  private readonly failures = new Map<number, unknown>();
  private failureCount = 0;

  async provide(connection: DuckDBConnection, needs: readonly Need[]): Promise<void> {
    for (const need of needs) {
      if (need.kind === 'function' && (need.detail as OperationUse).op === 'geoBox')
        await tuneForSpatialJoins(connection);
      if (need.kind === 'udf' && !this.defined.has(need.udf.id)) {
        const { id: name, params, returns } = need.udf;
        this.define(connection, { name, params, returns, run: udfOnColumns(need.udf) });
      } else if (need.kind === 'function' && !this.defined.has(need.name)) {
        const operation = await operationFunction(need.name, need.detail as OperationUse);
        if (!this.defined.has(need.name)) this.define(connection, operation);
      }
    }
  }

  /** The exception behind an error of the engine, if a JavaScript function threw one. */
  originalOf(error: unknown): unknown {
    const number = Number(FAILURE.exec(error instanceof Error ? error.message : '')?.[1]);
    const original = this.failures.get(number) ?? error;
    this.failures.delete(number);
    return original;
  }

  private define(connection: DuckDBConnection, { name, params, returns, run }: ColumnFunction): void {
    const parameterTypes = params.map(typeToDuck);
    const readers = params.map((type, index) => vectorReader(parameterTypes[index]!, type, 'datum'));
    const write = vectorWriter(returns);
    const created = DuckDBScalarFunction.create({
      name,
      parameterTypes,
      returnType: typeToDuck(returns),
      specialHandling: true,
      volatile: params.length === 0,
      mainFunction: () => undefined,
    });
    duckdb.scalar_function_set_function(created.scalar_function, (info, input, output) => {
      try {
        const length = duckdb.data_chunk_get_size(input);
        const columns = readers.map(
          (read, index) => read(duckdb.data_chunk_get_vector(input, index), length) as Datum[],
        );
        write(output, run(columns, length), 0, length);
      } catch (error) {
        this.failures.set(++this.failureCount, error);
        // Several threads may fail, and only one failure is reported.
        this.failures.delete(this.failureCount - 100);
        duckdb.scalar_function_set_error(info, `JavaScript failure ${this.failureCount}`);
      }
    });
    connection.registerScalarFunction(created);
    created.destroySync();
    this.defined.add(name);
  }
}

/** An aggregate is given the list of its group's values. */
async function implementationOf(use: OperationUse): Promise<ScalarFunction> {
  const { aggregateFunction, scalarFunction } = await import('../../reference/functions/index.js');
  await loadGeometry(use.op);
  useDigests(hashes);
  if (signatureOf(use.op).role !== 'aggregate') return scalarFunction(use.op, use)!;
  const start = aggregateFunction(use.op, use)!;
  return list => {
    const state = start();
    for (const item of (list ?? []) as Datum[]) state.add(item);
    return state.result();
  };
}

async function operationFunction(name: string, use: OperationUse): Promise<ColumnFunction> {
  const compute = await implementationOf(use);
  const run: ColumnFunction['run'] = (columns, length) => {
    const [args, results] = [new Array<Datum>(columns.length), new Array<Datum>(length)];
    for (let row = 0; row < length; row++) {
      for (let index = 0; index < args.length; index++) args[index] = columns[index]![row]!;
      results[row] = compute(...args);
    }
    return results;
  };
  return { name, params: use.args, returns: use.type, run };
}
