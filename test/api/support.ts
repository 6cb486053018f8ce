import * as sb from 'spoonbill';
import { beforeAll, expect, test } from 'vitest';
import type { TestBackend } from '../support/backends.js';
import { expectRefusal } from '../support/refusals.js';

/** Rounds floats to ten digits, since engines sum in different orders. */
export function rounded(value) {
  if (typeof value === 'number') return Number.isInteger(value) ? value + 0 : Number(value.toPrecision(10));
  if (Array.isArray(value)) return value.map(rounded);
  return value?.constructor === Object
    ? Object.fromEntries(Object.entries(value).map(([k, v]) => [k, rounded(v)]))
    : value;
}

let stored = 0;

/** Copies tables into the backend before the suite runs. The result is filled in then. */
export function storedTables<Tables extends Record<string, sb.Table>>(backend: TestBackend, tables: Tables): Tables {
  const copies = {} as Tables;
  beforeAll(async () => {
    for (const [name, table] of Object.entries(tables)) {
      Object.assign(copies, {
        [name]: await backend.con.createTable(`api_${name}_${++stored}`, table, { overwrite: true }),
      });
    }
  });
  return copies;
}

export const rowsOf = async (table, con?: sb.Connection): Promise<unknown[][]> =>
  rounded((await (con?.execute(table) ?? table.execute())).map(row => table.columns.map(name => row[name])));

export type ColumnCase<S> = readonly [
  build: (c: sb.Columns<S>) => sb.Value,
  expected: unknown[],
  exceptions?: { refusedBy: readonly string[] },
];

const titleOf = (build): string =>
  String(build)
    .replace(/^\(?c?\)? =>\s*|__vi\w+__\./g, '')
    .replace(/\s+/g, ' ');

/** One test for each expression. `arrange` makes the query whose column `out` must hold the expected values. */
export function testColumns<S>(
  backend: TestBackend,
  arrange: (out: (c) => object) => sb.Table,
  cases: readonly ColumnCase<S>[],
): void {
  for (const [build, expected, exceptions] of cases) {
    test(titleOf(build), async () => {
      const query = arrange(c => ({ out: build(c) }));
      if (exceptions?.refusedBy.includes(backend.name)) return expectRefusal(backend.con, query);
      expect(rounded((await backend.con.execute(query)).map(row => row.out))).toEqual(rounded(expected));
    });
  }
}

/** Tests expressions that have a result for each row of `data`, in the order of its column `id`. */
export function testRows<S>(backend: TestBackend, data: sb.Table<S>, cases: readonly ColumnCase<S>[]): void {
  const tables = storedTables(backend, { data: data as sb.Table });
  testColumns(backend, out => tables.data.select('id', out).orderBy('id'), cases);
}

export const at = (text: string): Date => new Date(`${text}Z`);
