import type { Bound, ContractTest } from './catalog.js';

export interface Bounds {
  readonly beExactly?: Bound;
  readonly beLessThan?: Bound;
  readonly beLessThanOrEqualTo?: Bound;
  readonly beGreaterThan?: Bound;
  readonly beGreaterThanOrEqualTo?: Bound;
}

type Names = string | readonly string[];
type Values = readonly (Bound | boolean)[];

function written(test: string, keys: object): ContractTest {
  const entries = Object.entries(keys).map(([key, value]) => [
    key.replace(/[A-Z]/g, letter => `_${letter.toLowerCase()}`),
    value,
  ]);
  return { test, ...Object.fromEntries(entries) } as ContractTest;
}

/**
 * Bounds the mean of a column.
 *
 * @example
 * import { test, tests } from 'spoonbill/contracts';
 * const { results } = await test(sb.memtable({ a: [2, 4, null], b: [1, 1, 1] }), [tests.meanShould('a', { beLessThan: 9 })]);
 * results[0].observed; // => 3
 */
export function meanShould(column: string, bounds: Bounds): ContractTest {
  return written('mean_should', { column, ...bounds });
}

/**
 * Bounds the least value of a column.
 *
 * @example
 * import { test, tests } from 'spoonbill/contracts';
 * const { results } = await test(sb.memtable({ a: [2, 4, null], b: [1, 1, 1] }), [tests.minShould('a', { beLessThan: 9 })]);
 * results[0].observed; // => 2
 */
export function minShould(column: string, bounds: Bounds): ContractTest {
  return written('min_should', { column, ...bounds });
}

/**
 * Bounds the greatest value of a column.
 *
 * @example
 * import { test, tests } from 'spoonbill/contracts';
 * const { results } = await test(sb.memtable({ a: [2, 4, null], b: [1, 1, 1] }), [tests.maxShould('a', { beLessThan: 9 })]);
 * results[0].observed; // => 4
 */
export function maxShould(column: string, bounds: Bounds): ContractTest {
  return written('max_should', { column, ...bounds });
}

/**
 * Bounds the sample standard deviation of a column.
 *
 * @example
 * import { test, tests } from 'spoonbill/contracts';
 * const { results } = await test(sb.memtable({ a: [2, 4, null], b: [1, 1, 1] }), [tests.stdShould('a', { beLessThan: 9 })]);
 * results[0].observed; // => Math.SQRT2
 */
export function stdShould(column: string, bounds: Bounds): ContractTest {
  return written('std_should', { column, ...bounds });
}

/**
 * Bounds the number of values that are not NULL.
 *
 * @example
 * import { test, tests } from 'spoonbill/contracts';
 * const { results } = await test(sb.memtable({ a: [2, 4, null], b: [1, 1, 1] }), [tests.countShould('a', { beLessThan: 9 })]);
 * results[0].observed; // => 2
 */
export function countShould(column: string, bounds: Bounds): ContractTest {
  return written('count_should', { column, ...bounds });
}

/**
 * Bounds the median of a column.
 *
 * @example
 * import { test, tests } from 'spoonbill/contracts';
 * const { results } = await test(sb.memtable({ a: [2, 4, null], b: [1, 1, 1] }), [tests.medianShould('a', { beLessThan: 9 })]);
 * results[0].observed; // => 3
 */
export function medianShould(column: string, bounds: Bounds): ContractTest {
  return written('median_should', { column, ...bounds });
}

/**
 * Bounds the sum of a column.
 *
 * @example
 * import { test, tests } from 'spoonbill/contracts';
 * const { results } = await test(sb.memtable({ a: [2, 4, null], b: [1, 1, 1] }), [tests.sumShould('a', { beLessThan: 9 })]);
 * results[0].observed; // => 6
 */
export function sumShould(column: string, bounds: Bounds): ContractTest {
  return written('sum_should', { column, ...bounds });
}

/**
 * Bounds the number of NULLs in a column.
 *
 * @example
 * import { test, tests } from 'spoonbill/contracts';
 * const { results } = await test(sb.memtable({ a: [2, 4, null], b: [1, 1, 1] }), [tests.nullCountShould('a', { beLessThan: 9 })]);
 * results[0].observed; // => 1
 */
export function nullCountShould(column: string, bounds: Bounds): ContractTest {
  return written('null_count_should', { column, ...bounds });
}

/**
 * Bounds the share of NULLs in a column, as a fraction from 0 to 1.
 *
 * @example
 * import { test, tests } from 'spoonbill/contracts';
 * const { results } = await test(sb.memtable({ a: [2, 4, null], b: [1, 1, 1] }), [tests.nullPercentageShould('a', { beLessThan: 9 })]);
 * results[0].observed; // => 1 / 3
 */
export function nullPercentageShould(column: string, bounds: Bounds): ContractTest {
  return written('null_percentage_should', { column, ...bounds });
}

/**
 * Bounds the length of the longest text in a column.
 *
 * @example
 * import { test, tests } from 'spoonbill/contracts';
 * const { results } = await test(sb.memtable({ a: ['egret'] }), [tests.maxStringLengthShould('a', { beLessThan: 9 })]);
 * results[0].observed; // => 5
 */
export function maxStringLengthShould(column: string, bounds: Bounds): ContractTest {
  return written('max_string_length_should', { column, ...bounds });
}

/**
 * Bounds the number of rows.
 *
 * @example
 * import { test, tests } from 'spoonbill/contracts';
 * const { results } = await test(sb.memtable({ a: [2, 4, null], b: [1, 1, 1] }), [tests.rowCountShould({ beExactly: 3 })]);
 * results[0].observed; // => 3
 */
export function rowCountShould(bounds: Bounds): ContractTest {
  return written('row_count_should', bounds);
}

/**
 * Bounds the mean of `column` less `otherColumn`.
 *
 * @example
 * import { test, tests } from 'spoonbill/contracts';
 * const { results } = await test(sb.memtable({ a: [2, 4, null], b: [1, 1, 1] }), [tests.averageDifferenceFromOtherColumnShould('a', 'b', { beLessThan: 9 })]);
 * results[0].observed; // => 2
 */
export function averageDifferenceFromOtherColumnShould(
  column: string,
  otherColumn: string,
  bounds: Bounds,
): ContractTest {
  return written('average_difference_from_other_column_should', { column, otherColumn, ...bounds });
}

/**
 * Bounds the mean of `column` divided by `otherColumn`.
 *
 * @example
 * import { test, tests } from 'spoonbill/contracts';
 * const { results } = await test(sb.memtable({ a: [2, 4, null], b: [1, 1, 1] }), [tests.averageRatioToOtherColumnShould('a', 'b', { beLessThan: 9 })]);
 * results[0].observed; // => 3
 */
export function averageRatioToOtherColumnShould(column: string, otherColumn: string, bounds: Bounds): ContractTest {
  return written('average_ratio_to_other_column_should', { column, otherColumn, ...bounds });
}

/**
 * Bounds the least value of `column` less `otherColumn`.
 *
 * @example
 * import { test, tests } from 'spoonbill/contracts';
 * const { results } = await test(sb.memtable({ a: [2, 4, null], b: [1, 1, 1] }), [tests.minDifferenceFromOtherColumnShould('a', 'b', { beLessThan: 9 })]);
 * results[0].observed; // => 1
 */
export function minDifferenceFromOtherColumnShould(column: string, otherColumn: string, bounds: Bounds): ContractTest {
  return written('min_difference_from_other_column_should', { column, otherColumn, ...bounds });
}

/**
 * Bounds the least value of `column` divided by `otherColumn`.
 *
 * @example
 * import { test, tests } from 'spoonbill/contracts';
 * const { results } = await test(sb.memtable({ a: [2, 4, null], b: [1, 1, 1] }), [tests.minRatioToOtherColumnShould('a', 'b', { beLessThan: 9 })]);
 * results[0].observed; // => 2
 */
export function minRatioToOtherColumnShould(column: string, otherColumn: string, bounds: Bounds): ContractTest {
  return written('min_ratio_to_other_column_should', { column, otherColumn, ...bounds });
}

/**
 * Bounds the greatest value of `column` less `otherColumn`.
 *
 * @example
 * import { test, tests } from 'spoonbill/contracts';
 * const { results } = await test(sb.memtable({ a: [2, 4, null], b: [1, 1, 1] }), [tests.maxDifferenceFromOtherColumnShould('a', 'b', { beLessThan: 9 })]);
 * results[0].observed; // => 3
 */
export function maxDifferenceFromOtherColumnShould(column: string, otherColumn: string, bounds: Bounds): ContractTest {
  return written('max_difference_from_other_column_should', { column, otherColumn, ...bounds });
}

/**
 * Bounds the greatest value of `column` divided by `otherColumn`.
 *
 * @example
 * import { test, tests } from 'spoonbill/contracts';
 * const { results } = await test(sb.memtable({ a: [2, 4, null], b: [1, 1, 1] }), [tests.maxRatioToOtherColumnShould('a', 'b', { beLessThan: 9 })]);
 * results[0].observed; // => 4
 */
export function maxRatioToOtherColumnShould(column: string, otherColumn: string, bounds: Bounds): ContractTest {
  return written('max_ratio_to_other_column_should', { column, otherColumn, ...bounds });
}

/**
 * Holds each value that is not NULL to a list or a pattern.
 *
 * @example
 * import { test, tests } from 'spoonbill/contracts';
 * const { results } = await test(sb.memtable({ a: [2, 4, null], b: [1, 1, 1] }), [tests.allValuesShould('a', { beOneOf: [2, 3] })]);
 * results[0].observed; // => 1
 */
export function allValuesShould(
  column: string,
  conditions: { readonly beOneOf?: Values; readonly notBeOneOf?: Values; readonly matchRegex?: string },
): ContractTest {
  return written('all_values_should', { column, ...conditions });
}

/**
 * Holds a column to a type.
 *
 * @example
 * import { test, tests } from 'spoonbill/contracts';
 * const { results } = await test(sb.memtable({ a: [2, 4, null], b: [1, 1, 1] }), [tests.typeShould('a', { be: 'int64' })]);
 * results[0].observed; // => 'int64'
 */
export function typeShould(
  column: string,
  conditions: { readonly be?: string; readonly notBe?: string; readonly beOneOf?: readonly string[] },
): ContractTest {
  return written('type_should', { column, ...conditions });
}

/**
 * Says which columns the table has, lacks, or has exactly, in any order.
 *
 * @example
 * import { test, tests } from 'spoonbill/contracts';
 * const { results } = await test(sb.memtable({ a: [2, 4, null], b: [1, 1, 1] }), [tests.columnsShould({ have: 'a' })]);
 * results[0].observed; // => ['a', 'b']
 */
export function columnsShould(conditions: {
  readonly have?: Names;
  readonly notHave?: Names;
  readonly be?: Names;
}): ContractTest {
  return written('columns_should', conditions);
}
