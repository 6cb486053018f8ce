import * as sb from '../index.js';
import type { AnyTable, Column } from './dynamic.js';
import { baseType, dynamic, kindOf } from './dynamic.js';

export type Bound = number | bigint | string | Date;

/** One test of a contract, as it stands in a YAML or JSON file. */
export interface ContractTest {
  readonly test: string;
  readonly column?: string | null;
  readonly other_column?: string | null;
  readonly be_exactly?: Bound | null;
  readonly be_less_than?: Bound | null;
  readonly be_less_than_or_equal_to?: Bound | null;
  readonly be_greater_than?: Bound | null;
  readonly be_greater_than_or_equal_to?: Bound | null;
  readonly be_one_of?: readonly (Bound | boolean | null)[] | null;
  readonly not_be_one_of?: readonly (Bound | boolean | null)[] | null;
  readonly match_regex?: string | null;
  readonly be?: string | readonly string[] | null;
  readonly not_be?: string | null;
  readonly have?: string | readonly string[] | null;
  readonly not_have?: string | readonly string[] | null;
}

/** A test whose keys have been checked, and which has none that is null. */
export type CheckedTest = { readonly [Key in keyof ContractTest]: NonNullable<ContractTest[Key]> };

export type KeyKind = 'name' | 'names' | 'bound' | 'values' | 'pattern';

/** A test that is ready for one table. */
export interface PreparedTest {
  /** An aggregate for the engine, or what the schema already tells. */
  readonly observe: Column | { readonly known: unknown };
  /** What is wrong with the observed value, if anything. */
  failureMessage(observed: unknown): string | undefined;
  /** True for the rows that fail, if the test is about rows. */
  readonly isViolation?: Column | undefined;
}

interface Kind {
  /** The keys that it must have. */
  readonly subjects: readonly ('column' | 'other_column')[];
  /** The keys of which it must have at least one. */
  readonly conditions: Readonly<Record<string, KeyKind>>;
  name(test: CheckedTest): string;
  prepare(test: CheckedTest, table: AnyTable): PreparedTest;
}

/** Each key, its words, and the signs of `observed - bound` that pass. */
const BOUNDS = {
  be_exactly: ['exactly', [0]],
  be_less_than: ['less than', [-1]],
  be_less_than_or_equal_to: ['at most', [-1, 0]],
  be_greater_than: ['greater than', [1]],
  be_greater_than_or_equal_to: ['at least', [0, 1]],
} as const satisfies Record<string, readonly [string, readonly number[]]>;

export const shown = (value: unknown): string => {
  if (value instanceof Date) return value.toISOString();
  return typeof value === 'string' || Array.isArray(value) ? JSON.stringify(value) : String(value);
};

/** NaN where the two cannot be compared. */
function compare(observed: unknown, bound: Bound): number {
  const isNumber = (value: unknown): boolean => typeof value === 'number' || typeof value === 'bigint';
  const instant = (value: unknown): number =>
    typeof value === 'string'
      ? Date.parse(
          /:\d\d(\.\d+)?$/.test(value) && !/[+-]\d\d:\d\d$/.test(value) ? `${value.replace(' ', 'T')}Z` : value,
        )
      : Number(value);
  if (observed === null || isNumber(observed) !== isNumber(bound)) return NaN;
  const [a, b] = (
    observed instanceof Date || bound instanceof Date ? [instant(observed), instant(bound)] : [observed, bound]
  ) as [number, number];
  if (a < b) return -1;
  if (a > b) return 1;
  return a >= b ? 0 : NaN;
}

function bounded(
  subjects: Kind['subjects'],
  name: Kind['name'],
  measure: (value: Column, other: Column) => sb.Value,
  isViolation?: (value: Column) => sb.Value,
): Kind {
  return {
    subjects,
    conditions: Object.fromEntries(Object.keys(BOUNDS).map(key => [key, 'bound'])),
    name,
    prepare(test, { cols }) {
      const [value, other] = subjects.map(key => cols[test[key]!]!) as [Column, Column];
      const failureMessage = (observed: unknown): string | undefined => {
        const broken = Object.entries(BOUNDS).flatMap(([key, [words, signs]]) => {
          const bound = test[key as keyof typeof BOUNDS];
          return bound === undefined || (signs as readonly number[]).includes(compare(observed, bound))
            ? []
            : [`${words} ${shown(bound)}`];
        });
        return broken.length > 0
          ? `${observed === null ? 'has no value' : `is ${shown(observed)}`}, but should be ${broken.join(' and ')}.`
          : undefined;
      };
      return {
        observe: dynamic(measure(value, other)),
        failureMessage,
        isViolation: isViolation && dynamic(isViolation(value)),
      };
    },
  };
}

const ofColumn = (
  label: string,
  ...rest: [measure: (value: Column) => sb.Value, isViolation?: (value: Column) => sb.Value]
): Kind => bounded(['column'], ({ column }) => `${label}-of-${column}`, ...rest);

const SUMMARIES = { average: 'mean', min: 'min', max: 'max' } as const;
const PAIRED: Kind['subjects'] = ['column', 'other_column'];

const pairTests = Object.entries(SUMMARIES).flatMap(([word, method]) => [
  [
    `${word}_difference_from_other_column_should`,
    bounded(
      PAIRED,
      test => `${word}-difference-from-${test.column}-to-${test.other_column}`,
      (value, other) => dynamic(value.sub(other))[method](),
    ),
  ] as const,
  [
    `${word}_ratio_to_other_column_should`,
    bounded(
      PAIRED,
      test => `${word}-ratio-between-${test.column}-and-${test.other_column}`,
      (value, other) => value.div(other)[method](),
    ),
  ] as const,
]);

/** The names that Wimsey's files use, where they are not ours. */
const OTHER_TYPE_NAMES: Record<string, string> = { timestamp: 'datetime', interval: 'duration', array: 'list' };

function isNamed(type: string, written: unknown): boolean {
  const wanted = String(written).toLowerCase().replaceAll(' ', '');
  const other = OTHER_TYPE_NAMES[kindOf(type)];
  return (
    wanted === type.toLowerCase().replaceAll(' ', '') ||
    wanted === kindOf(type) ||
    (other !== undefined && /\w*/.exec(wanted)![0] === other)
  );
}

const namesOf = (names: string | readonly string[] | undefined): readonly string[] => [names ?? []].flat();
const fromSchema = (known: unknown, faults: readonly unknown[]): PreparedTest => ({
  observe: { known },
  failureMessage: () => (faults.some(Boolean) ? `${faults.filter(Boolean).join(', and ')}.` : undefined),
});

export const CATALOG: ReadonlyMap<string, Kind> = new Map<string, Kind>([
  ['mean_should', ofColumn('mean', value => value.mean())],
  ['min_should', ofColumn('min', value => value.min())],
  ['max_should', ofColumn('max', value => value.max())],
  ['std_should', ofColumn('stdev', value => value.std())],
  ['count_should', ofColumn('count', value => value.count())],
  ['median_should', ofColumn('median', value => value.median())],
  [
    'sum_should',
    ofColumn('sum', value =>
      (value.type().endsWith('int64') ? dynamic(value.cast('float64')) : value).sum().fillNull(0),
    ),
  ],
  [
    'row_count_should',
    bounded(
      [],
      () => 'row-count',
      () => sb.count(),
    ),
  ],
  [
    'null_count_should',
    ofColumn(
      'null-count',
      value => sb.count().sub(value.count()),
      value => value.isNull(),
    ),
  ],
  [
    'null_percentage_should',
    ofColumn(
      'null-percentage',
      value => sb.count().sub(value.count()).div(sb.count()).fillNull(0),
      value => value.isNull(),
    ),
  ],
  ['max_string_length_should', ofColumn('max-string-length', value => value.length().max().fillNull(0))],
  ...pairTests,
  [
    'all_values_should',
    {
      subjects: ['column'],
      conditions: { be_one_of: 'values', not_be_one_of: 'values', match_regex: 'pattern' },
      name: ({ column }) => `all-values-of-${column}`,
      prepare({ column, be_one_of, not_be_one_of, match_regex }, { cols }) {
        const value = cols[column!]!;
        const among = (values: readonly unknown[]): Column =>
          dynamic(value.isIn(values.filter(choice => choice !== null) as string[]));
        const faults = [
          be_one_of && among(be_one_of).not(),
          not_be_one_of && among(not_be_one_of),
          match_regex === undefined ? undefined : value.reSearch(match_regex).not(),
        ];
        const isViolation = dynamic(value.notNull().and(sb.or(...faults.filter(fault => fault !== undefined))));
        return {
          observe: dynamic(sb.count({ where: isViolation })),
          isViolation,
          failureMessage: count =>
            count ? `${String(count)} of the values ${count === 1 ? 'is' : 'are'} not allowed.` : undefined,
        };
      },
    },
  ],
  [
    'type_should',
    {
      subjects: ['column'],
      conditions: { be: 'name', not_be: 'name', be_one_of: 'names' },
      name: ({ column }) => `type-of-${column}`,
      prepare({ column, be, not_be, be_one_of }, { cols }) {
        const type = baseType(cols[column!]!.type());
        return fromSchema(type, [
          be !== undefined && !isNamed(type, be) && `is ${type}, but should be ${String(be)}`,
          not_be !== undefined && isNamed(type, not_be) && `should not be ${not_be}`,
          be_one_of &&
            ![be_one_of].flat().some(name => isNamed(type, name)) &&
            `is ${type}, but should be one of ${[be_one_of].flat().join(', ')}`,
        ]);
      },
    },
  ],
  [
    'columns_should',
    {
      subjects: [],
      conditions: { have: 'names', not_have: 'names', be: 'names' },
      name: () => 'columns',
      prepare({ have, not_have, be }, { columns }) {
        const missing = [...new Set([...namesOf(have), ...namesOf(be)])].filter(name => !columns.includes(name));
        const unwanted = columns.filter(
          name => namesOf(not_have).includes(name) || (be !== undefined && !namesOf(be).includes(name)),
        );
        return fromSchema(columns, [
          missing.length > 0 && `lacks ${shown(missing)}`,
          unwanted.length > 0 && `should not have ${shown(unwanted)}`,
        ]);
      },
    },
  ],
]);
