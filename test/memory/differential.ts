import { inspect } from 'node:util';
import type { Backend } from '../../src/api/backend.js';
import { scalarFunction, siteOf } from '../../src/reference/functions/index.js';
import { columnsOf } from '../../src/ir/leaves.js';
import { project, scan } from '../../src/ir/relations.js';
import { memorySource } from '../../src/ir/sources.js';
import { call } from '../../src/ir/values.js';
import type { Datum } from '../../src/types/datum.js';
import { QueryError } from '../../src/types/errors.js';
import { parseType } from '../../src/types/parse-type.js';
import { Schema } from '../../src/types/schema.js';
import type { ValueNode } from '../../src/ir/nodes.js';
import { EDGES } from './edge-values.js';
import type { Use } from './operation-uses.js';
import { datumRows, isClose } from './support.js';
import { loadDigests } from '../../src/reference/functions/digest.js';

await loadDigests();

const FAILS = Symbol('an error');

function orFailure(error: unknown): typeof FAILS {
  if (error instanceof QueryError) return FAILS;
  throw error;
}

function reference(value: ValueNode, row: Datum[]): Datum {
  if (value.kind === 'column') return row[Number(value.name.slice(1))]!;
  if (value.kind !== 'call') throw new Error(`Unexpected ${value.kind}.`);
  return scalarFunction(value.op, siteOf(value))!(...value.args.map(arg => reference(arg, row)));
}

/** Where a backend differs from the reference implementation, over all combinations of the arguments' edge values. */
export async function differences(backend: Backend, [op, args, options]: Use, mostAlone: number): Promise<string[]> {
  const types = args.map(arg => parseType(arg.replace(/:\w+$/, '')));
  const schema = new Schema(
    args.map((_, index) => `a${index}`),
    types,
  );
  const input = (rows: Datum[][]) =>
    scan(
      memorySource(
        args.map((_, at) => rows.map(row => row[at]!)),
        rows.length,
      ),
      schema,
    );
  const value = call(op, columnsOf(input([])), options);
  const run = (rows: Datum[][]) => datumRows(backend, project(input(rows), ['out'], [value])).catch(orFailure);

  const cases = args
    .reduce<Datum[][]>((rows, arg) => rows.flatMap(row => [null, ...EDGES[arg]!].map(datum => [...row, datum])), [[]])
    .map(row => {
      try {
        return { row, expected: reference(value, row) };
      } catch (error) {
        return { row, expected: orFailure(error) };
      }
    });
  const found: string[] = [];
  const check = async (group: typeof cases): Promise<void> => {
    const results = await run(group.map(({ row }) => row));
    if (results === FAILS && group.length > 1) {
      for (const half of [group.slice(0, group.length >> 1), group.slice(group.length >> 1)])
        if (found.length < 8) await check(half);
      return;
    }
    group.forEach(({ row, expected }, index) => {
      const actual = results === FAILS ? FAILS : results[index]![0];
      const show = (item: unknown) => inspect(item, { breakLength: Infinity, depth: 4 });
      if (!isClose(actual, expected, value.type.name.includes('float')))
        found.push(`${show(row)} gives ${show(actual)}, not ${show(expected)}`);
    });
  };
  await check(cases.filter(({ expected }) => expected !== FAILS));
  const alone = mostAlone === Infinity ? cases : cases.filter(({ expected }) => expected === FAILS).slice(0, mostAlone);
  for (const one of alone) await check([one]);
  return found;
}
