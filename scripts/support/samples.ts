/** Small queries that use each operation in each way that a backend might refuse, made from its signature. */
import { column, literal, variable } from '../../src/ir/leaves.js';
import type { Aggregate, Analytic, Frame, Options, Relation, ValueNode } from '../../src/ir/nodes.js';
import { signatureOf } from '../../src/ir/operations/index.js';
import type { Family, Signature } from '../../src/ir/operations/signature.js';
import { aggregation, project, scan } from '../../src/ir/relations.js';
import { aggregate, analytic, call, lambda, sortKey, window } from '../../src/ir/values.js';
import type { ArrayType, DataType } from '../../src/types/data-type.js';
import { isNested, types } from '../../src/types/data-type.js';
import { toDatum } from '../../src/types/datum.js';
import { parseType } from '../../src/types/parse-type.js';
import { Schema } from '../../src/types/schema.js';

export interface Sample {
  /** What sets it apart from the plainest use of its operation. */
  readonly label: string;
  readonly relation: Relation;
}

/** The types that are tried for each parameter, with a constant of each. */
const EXAMPLES: Readonly<Record<string, unknown>> = {
  int64: 1,
  float64: 1.5,
  'decimal(10, 2)': '1.50',
  string: 'a',
  boolean: true,
  date: '2024-01-31',
  time: '12:00:00',
  timestamp: '2024-01-31 12:00:00',
  interval: { days: 1 },
  json: { a: 1 },
  geometry: 'POINT (1 2)',
  'array<int64>': [1],
  'array<string>': ['a'],
  'array<boolean>': [true],
  'array<array<int64>>': [[1]],
  'map<string, int64>': { a: 1 },
  'struct<a: int64>': { a: 1 },
};

const TYPES = Object.keys(EXAMPLES).map(parseType);
const isEveryday = (type: DataType): boolean =>
  !isNested(type) && !['interval', 'json', 'geometry'].includes(type.kind);

const TABLE = scan(
  { kind: 'table', name: 'sample', namespace: [], owner: undefined, native: undefined },
  Schema.of(TYPES.map((type, index) => [`c${index}`, type])),
);

const columnOfType = (type: DataType): ValueNode => column(`c${TYPES.indexOf(type)}`, type);
const selecting = (value: ValueNode): Relation => project(TABLE, ['out'], [value]);

/** Values for the options whose checks do not list any. */
const OPTION_VALUES: Readonly<Record<string, readonly unknown[]>> = {
  to: TYPES.filter(isEveryday).map(type => type.name),
  zone: ['Europe/Oslo'],
  names: [['a']],
  format: ['%Y-%m-%d'],
};
const OTHER_VALUES = [1, 'a', true];

function optionSets({ options = {} }: Signature): Options[] {
  return Object.entries(options).reduce<Options[]>(
    (sets, [name, check]) => {
      const listed = /^one of (.*)/.exec(check.description)?.[1];
      const values =
        OPTION_VALUES[name] ?? (listed ? (JSON.parse(`[${listed}]`) as unknown[]) : OTHER_VALUES.filter(check.accepts));
      return sets.flatMap(set => values.map(value => ({ ...set, [name]: value })));
    },
    [{}],
  );
}

/** The section on types covers the rarer ones, so they are tried only where nothing else fits. */
function typesFor(family: Family): DataType[] {
  const accepted = TYPES.filter(family.accepts);
  return accepted.some(isEveryday) ? accepted.filter(isEveryday) : accepted;
}

function argumentLists({ params }: Signature): DataType[][] {
  const lists = params.reduce<DataType[][]>(
    (earlier, family) => earlier.flatMap(list => typesFor(family).map(type => [...list, type])),
    [[]],
  );
  const unmixed = lists.filter(list => new Set(list.filter((_, index) => params[index]!.shared)).size <= 1);
  const flat = unmixed.filter(list => !list.some(type => type.name.startsWith('array<array')));
  return flat.length > 0 ? flat : unmixed;
}

function withLambda(op: string, list: DataType): ValueNode {
  const element = variable('x', (list as ArrayType).element);
  return call(op, [columnOfType(list), lambda([element], call('notNull', [element]))]);
}

const KEY = columnOfType(types.int64);
const MOVING: Frame = { unit: 'rows', start: literal(-1, types.int32), end: literal(0, types.int32) };

function usesOf(
  op: string,
  list: readonly DataType[],
  options: Options,
): [label: string | undefined, build: () => Relation][] {
  const { role } = signatureOf(op);
  const columns = list.map(columnOfType);
  const over = (fn: Aggregate | Analytic, frame?: Frame): Relation =>
    selecting(window(fn, { partitionBy: [KEY], orderBy: [sortKey(KEY)], frame }));
  if (role === 'analytic') return [[undefined, () => over(analytic(op, columns, options))]];
  if (role === 'aggregate') {
    const fn = (): Aggregate => aggregate(op, columns, options);
    return [
      [undefined, () => aggregation(TABLE, ['key', 'out'], [KEY], [fn()])],
      ['windows', () => over(fn())],
      ['moving frames', () => over(fn(), MOVING)],
    ];
  }
  if (op === 'arrayMap' || op === 'arrayFilter') return [[undefined, () => selecting(withLambda(op, list[0]!))]];
  const constants = list.map((type, index) =>
    index === 0 ? columns[0]! : literal(toDatum(EXAMPLES[type.name], type), type),
  );
  return [
    [undefined, () => selecting(call(op, constants, options))],
    ['column arguments', () => selecting(call(op, columns, options))],
  ];
}

/** For each combination of types and options, the plain use and then its variants. */
export function operationSamples(op: string): Sample[][] {
  const signature = signatureOf(op);
  const [lists, sets] = [argumentLists(signature), optionSets(signature)];
  return lists.flatMap(list =>
    sets.flatMap(options => {
      const plain = [lists.length > 1 ? list[0]!.name : '', sets.length > 1 ? Object.values(options).join(' ') : ''];
      try {
        return [
          usesOf(op, list, options).map(([label, build]) => ({
            label: label ?? plain.filter(Boolean).join(op.endsWith('ast') && 'to' in options ? ' to ' : ' by '),
            relation: build(),
          })),
        ];
      } catch {
        // The signature lets these types through one by one, but not together.
        return [];
      }
    }),
  );
}

/** Reading a column of a type, comparing two, and grouping by one. */
export function typeSamples(name: string): Sample[][] {
  const type = parseType(name);
  const table = scan(
    TABLE.source,
    Schema.of([
      ['a', type],
      ['b', type],
    ]),
  );
  const [a, b] = [column('a', type), column('b', type)];
  return [
    [
      { label: name, relation: project(table, ['a'], [a]) },
      { label: 'equality', relation: project(table, ['out'], [call('eq', [a, b])]) },
      { label: 'grouping', relation: aggregation(table, ['a'], [a], []) },
    ],
  ];
}
