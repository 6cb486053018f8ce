import * as sb from '../index.js';
import type { ContractTest } from './catalog.js';
import type { Column, QueryOptions } from './dynamic.js';
import { aggregateAll, asTable, baseType, isNumberType, kindOf } from './dynamic.js';

export interface ProfileOptions extends QueryOptions {
  /** How far later data may differ, as a fraction of what was observed; 0.1 by default. */
  readonly margin?: number | undefined;
}

const MAX_CATEGORIES = 12;
/** A value must recur this often on average before a text column is taken for a closed set. */
const MIN_REPEATS = 5;

/** The nearest number of three significant digits on the side of `round`. */
function rounded(value: number, round: (value: number) => number): number {
  if (value === 0) return 0;
  const unit = 10 ** (Math.floor(Math.log10(Math.abs(value))) - 2);
  const result = Number((round(value / unit) * unit).toPrecision(4));
  return (round === Math.ceil ? result >= value : result <= value) ? result : value;
}

/** Three aggregates for each column, so that they can be read back by position. */
function measuresOf(value: Column): sb.Value[] {
  if (isNumberType(value.type())) return [value.count(), value.min(), value.max()];
  return kindOf(value.type()) === 'string'
    ? [value.count(), value.nunique(), value.length().max()]
    : [value.count(), sb.count(), sb.count()];
}

/**
 * Drafts a contract that the table passes: its columns and types, and bounds on NULLs, ranges, lengths and categories.
 *
 * @example
 * import { profile } from 'spoonbill/contracts';
 * const draft = await profile(sb.memtable({ rating: [5, 10] }));
 * draft.at(-1); // => { test: 'max_should', column: 'rating', be_less_than_or_equal_to: 10.5 }
 */
export async function profile(table: sb.Table, options: ProfileOptions = {}): Promise<ContractTest[]> {
  const given = asTable(table, 'profile');
  const { margin = 0.1, params, signal } = options;
  if (!(margin >= 0 && margin < Infinity))
    throw new sb.DataTypeError(`margin needs a number from 0, but got ${margin}.`);
  const values = given.columns.map(name => given.cols[name]!);
  const [rows = 0, ...measured] = (await aggregateAll(given, [sb.count(), ...values.flatMap(measuresOf)], options)).map(
    Number,
  );
  const draft: ContractTest[] = [{ test: 'columns_should', be: given.columns }];
  if (rows > 0) draft.push({ test: 'row_count_should', be_greater_than: 0 });

  for (const [index, column] of given.columns.entries()) {
    const value = values[index]!;
    const [count, first, second] = measured.slice(index * 3) as [number, number, number];
    draft.push({ test: 'type_should', column, be: baseType(value.type()) });
    if (count === 0) continue;
    const nulls = Math.min(1, rounded(((rows - count) / rows) * (1 + margin), Math.ceil));
    draft.push(
      nulls === 0
        ? { test: 'null_count_should', column, be_exactly: 0 }
        : { test: 'null_percentage_should', column, be_less_than_or_equal_to: nulls },
    );
    if (isNumberType(value.type()) && Number.isFinite(second - first)) {
      // Beyond 2^53 the observed ends are themselves rounded.
      const slack =
        (second - first) * margin + (Math.max(-first, second) > 2 ** 53 ? Math.max(-first, second) * 1e-9 : 0);
      const low = rounded(first - slack, Math.floor);
      draft.push({ test: 'min_should', column, be_greater_than_or_equal_to: first >= 0 ? Math.max(0, low) : low });
      draft.push({ test: 'max_should', column, be_less_than_or_equal_to: rounded(second + slack, Math.ceil) });
    } else if (kindOf(value.type()) === 'string' && first <= MAX_CATEGORIES && count >= first * MIN_REPEATS) {
      const categories = await given.select(column).dropNull().distinct().orderBy(column).execute({ params, signal });
      draft.push({
        test: 'all_values_should',
        column,
        be_one_of: categories.map(row => Object.values(row)[0] as string),
      });
    } else if (kindOf(value.type()) === 'string') {
      draft.push({
        test: 'max_string_length_should',
        column,
        be_less_than_or_equal_to: Math.ceil(second * (1 + margin)),
      });
    }
  }
  return draft;
}
