/** Registers, on demand, the reference implementation of whatever a statement leaves to JavaScript. */
import { signatureOf } from '../../ir/operations/index.js';
import type { Need } from '../../sql/dialect.js';
import type { AggregateExtras } from './dialect/aggregates.js';
import type { Helper } from './dialect/javascript.js';
import { valueWriter } from './dialect/values.js';
import type { OperationUse } from '../../sql/rules/javascript.js';
import type { DataType, DecimalType } from '../../types/data-type.js';
import type { Datum } from '../../types/datum.js';
import { formatDecimal } from '../../types/decimal.js';
import { QueryError, UnsupportedOperationError } from '../../types/errors.js';
import { aggregateFunction, comparatorFor, scalarFunction } from '../../reference/functions/index.js';
import { loadGeometry } from '../../reference/geometry/load.js';
import type { Database, FunctionOptions, SqlFunction } from './driver.js';
import { Frame } from './frame.js';
import { sortableText } from './sortable.js';
import { throwInvalidValue, readerFor, valueReader } from './values.js';
import { useDigests } from '../../reference/functions/digest.js';
import * as hashes from '../../reference/functions/hashes.js';

const isString = ({ kind }: DataType): boolean => kind === 'string';

const optionsOf = ({ args, type }: OperationUse): FunctionOptions => ({
  varargs: true,
  safeIntegers: true,
  strings: { args: args.map(isString), result: isString(type) },
});

const HELPERS: Readonly<Record<Helper, (type: DataType) => SqlFunction>> = {
  read(type) {
    const [read, write] = [readerFor(type), valueWriter(type)];
    return (value, place) =>
      value === null ? null : write(read(value) ?? throwInvalidValue(value, type, place as string));
  },
  order(type) {
    const [read, key] = [valueReader(type, 'A sort key'), sortableText(type)];
    return value => (value === null ? null : key(read(value)));
  },
  decimal: type => units => {
    if (typeof units === 'number') throw new QueryError('integer overflow');
    return units === null ? null : formatDecimal(units as bigint, (type as DecimalType).scale!);
  },
};

const registries = new WeakMap<Database, Set<string>>();

export async function provideFunctions(database: Database, needs: readonly Need[]): Promise<void> {
  const defined = registries.get(database) ?? new Set<string>();
  registries.set(database, defined);
  for (const need of needs) {
    if (need.kind !== 'function' || defined.has(need.name)) continue;
    const use = need.detail as OperationUse;
    await loadGeometry(use.op);
    if (Object.hasOwn(HELPERS, use.op))
      database.function(need.name, { ...optionsOf(use), deterministic: true }, HELPERS[use.op as Helper](use.type));
    else if (signatureOf(use.op).role === 'aggregate') defineAggregate(database, need.name, use);
    else defineScalar(database, need.name, use);
    // `now` is the moment at which it is defined, so each statement defines it anew.
    if (use.op !== 'now') defined.add(need.name);
  }
}

const readersOf = ({ op, args }: OperationUse): ((value: unknown) => Datum)[] =>
  args.map(type => valueReader(type, `An argument of ${op}`));

function refuse({ op }: OperationUse): never {
  throw new UnsupportedOperationError(op, 'sqlite');
}

function defineScalar(database: Database, name: string, use: OperationUse): void {
  useDigests(hashes);
  const run = scalarFunction(use.op, use) ?? refuse(use);
  const readers = readersOf(use);
  const [first, second] = readers;
  const write = valueWriter(use.type);
  let call: SqlFunction = (...values) => write(run(...values.map((value, index) => readers[index]!(value))));
  if (readers.length === 1) call = value => write(run(first!(value)));
  if (readers.length === 2) call = (left, right) => write(run(first!(left), second!(right)));
  const isVolatile = signatureOf(use.op).volatile || (use.op === 'udf' && readers.length === 0);
  database.function(name, { ...optionsOf(use), deterministic: !isVolatile }, call);
}

function defineAggregate(database: Database, name: string, use: OperationUse): void {
  const { distinct = false, slides = false, keys = [] } = (use.options.extras ?? {}) as AggregateExtras;
  const count = use.args.length - keys.length;
  const start = aggregateFunction(use.op, { ...use, args: use.args.slice(0, count) }, distinct) ?? refuse(use);
  const readers = readersOf(use);
  const write = valueWriter(use.type);
  const order = keys.length > 0 ? rowOrder(keys, use.args, count) : undefined;
  database.aggregate(name, {
    ...optionsOf(use),
    start: () => new Frame(start, slides, order),
    step: (frame, ...values) => frame.enter(values.map((value, index) => readers[index]!(value))),
    inverse: frame => frame.leave(),
    result: frame => write(frame.result()),
  });
}

function rowOrder(
  keys: NonNullable<AggregateExtras['keys']>,
  types: readonly DataType[],
  first: number,
): (left: Datum[], right: Datum[]) => number {
  const comparators = types.map(type => comparatorFor(type));
  return (left, right) => {
    for (let index = first; index < types.length; index++) {
      const { descending, nullsFirst } = keys[index - first]!;
      const [a, b] = [left[index]!, right[index]!];
      const order =
        a === null || b === null
          ? (Number(a === null) - Number(b === null)) * (nullsFirst ? -1 : 1)
          : comparators[index]!(a, b) * (descending ? -1 : 1);
      if (order !== 0) return order;
    }
    return 0;
  };
}
