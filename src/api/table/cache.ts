import { columnOf, columnsOf } from '../../ir/leaves.js';
import type { Relation } from '../../ir/nodes.js';
import { extend, pick, project, scan, sort } from '../../ir/relations.js';
import { memorySource } from '../../ir/sources.js';
import { analytic, sortKey, window } from '../../ir/values.js';
import type { Datum } from '../../types/datum.js';
import { ConnectionError, UnsupportedOperationError } from '../../types/errors.js';
import { freshName } from '../../types/schema.js';
import type { Job, RunOptions } from '../job.js';
import { prepareJob } from '../job.js';
import { toColumnArrays } from '../results.js';
import { ownTableName } from '../temporary.js';
import { orderOf } from './duplicates.js';

interface Cached {
  readonly relation: Relation;
  readonly release: () => Promise<void>;
}

const renamed = (relation: Relation, names: readonly string[]): Relation =>
  names === relation.schema.names ? relation : project(relation, names, columnsOf(relation));

/** Runs a relation once and keeps its result, which has the same rows, schema and order. */
export async function cacheRelation(input: Relation, options: RunOptions): Promise<Cached> {
  const order = orderOf(input);
  const position = freshName('_position', input.schema);
  const numbered = order === 'hidden' ? extend(input, [position], [window(analytic('rowNumber', []))]) : input;
  const job = await prepareJob(numbered, options);
  const { relation: rows, release } = await inTemporaryTable(job).catch((error: unknown) => {
    if (error instanceof UnsupportedOperationError) return inMemory(job);
    throw error;
  });
  if (order === 'hidden')
    return { relation: pick(sort(rows, [sortKey(columnOf(rows, position))]), input.schema.names), release };
  return { relation: order.length > 0 ? sort(rows, order) : rows, release };
}

async function inTemporaryTable({ backend, relation, request }: Job): Promise<Cached> {
  const { names } = relation.schema;
  const stored = renamed(relation, backend.storedNames?.(names) ?? names);
  const table = { name: ownTableName('cache'), namespace: [] };
  const rows = { kind: 'query', relation: stored, request } as const;
  await backend.createTable(table, stored.schema, rows, { temp: true, signal: request.signal });
  const { native, temporary } = await backend.describeTable(table, stored.schema);
  const source = { kind: 'table', ...table, owner: backend, native, temporary } as const;
  const release = async (): Promise<void> => {
    try {
      await backend.drop('table', table, true);
    } catch (error) {
      // A temporary table ends with its connection.
      if (!(error instanceof ConnectionError)) throw error;
    }
  };
  return { relation: renamed(scan(source, stored.schema), names), release };
}

/** For a connection that cannot keep a temporary table. The rows then travel with each query, as a memtable's do. */
async function inMemory({ backend, relation, request }: Job): Promise<Cached> {
  const batches = await backend.fetch(relation, { ...request, decode: 'datum' });
  const columns = toColumnArrays(relation.schema, batches) as Datum[][];
  const source = memorySource(columns, columns[0]?.length ?? 0, backend);
  return { relation: scan(source, relation.schema), release: async () => undefined };
}
