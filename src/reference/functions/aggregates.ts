import type { Integer } from '../../types/calendar.js';
import { isFloat, isInteger } from '../../types/data-type.js';
import type { Datum } from '../../types/datum.js';
import type { Decimal } from '../../types/decimal.js';
import { formatDecimal } from '../../types/decimal.js';
import type { Key } from './compare.js';
import { comparatorFor, keyFor } from './compare.js';
import type { Accumulator, AggregateFactory, Site } from './definition.js';
import { addDecimals, addIntegers, checkInt64, decimalWriter, toDecimal } from './exact.js';
import { BITWISE } from './numeric.js';
import { correlation, covariance, interpolate, Moments } from './statistics.js';

/** An aggregate whose state is one value, which an associative function extends. */
interface Folding<State> {
  combine(earlier: State, later: State): State;
  /** The state for one row; the datum itself unless given. */
  lift?(datum: never): State;
  /** The result for a state of `count` rows; the state itself unless given. */
  finish?(state: State, count: number): Datum;
  readonly includeNull?: unknown;
}

class Fold<State> implements Accumulator {
  private count = 0;
  private state: State | undefined;

  constructor(private readonly rule: Folding<State>) {}

  add(datum: Datum): void {
    const { rule } = this;
    if (datum !== null || rule.includeNull) this.extend(rule.lift ? rule.lift(datum as never) : (datum as State), 1);
  }

  merge(later: Fold<State>): void {
    if (later.count > 0) this.extend(later.state as State, later.count);
  }

  private extend(state: State, count: number): void {
    this.state = this.count === 0 ? state : this.rule.combine(this.state as State, state);
    this.count += count;
  }

  result(): Datum {
    if (this.count === 0) return null;
    return this.rule.finish ? this.rule.finish(this.state as State, this.count) : (this.state as Datum);
  }
}

const folding =
  <State>(rule: Folding<State>): (() => Accumulator) =>
  () =>
    new Fold(rule);

class Count implements Accumulator {
  private count = 0;

  add(datum?: Datum): void {
    if (datum !== null) this.count++;
  }

  merge(later: Count): void {
    this.count += later.count;
  }

  result(): number {
    return this.count;
  }
}

/** An aggregate that needs all of its values at once. */
function gathering<Item extends Datum>(finish: (values: Item[]) => Datum, includeNull?: unknown): () => Accumulator {
  return () => {
    const values: Item[] = [];
    return {
      add: datum => void ((datum !== null || includeNull) && values.push(datum as Item)),
      result: () => (values.length === 0 ? null : finish(values)),
    };
  };
}

const addFloats = (left: number, right: number): number => left + right;

function sum({ type }: Site): () => Accumulator {
  if (isFloat(type)) return folding({ combine: addFloats });
  if (isInteger(type)) return folding({ combine: addIntegers, finish: checkInt64 });
  return folding<Decimal>({ lift: toDecimal, combine: addDecimals, finish: decimalWriter(type) });
}

function mean({ args: [type] }: Site): () => Accumulator {
  const finish = (total: Integer, count: number): number => Number(total) / count;
  if (type!.kind !== 'decimal') return folding<Integer>({ combine: isFloat(type!) ? addFloats : addIntegers, finish });
  return folding<Decimal>({
    lift: toDecimal,
    combine: addDecimals,
    finish: ({ units, scale }, count) => Number(formatDecimal(units, scale)) / count,
  });
}

function extreme(sign: 1 | -1): AggregateFactory {
  return ({ type }) => {
    const compare = comparatorFor(type);
    return folding<Datum>({ combine: (best, next) => (sign * compare(next, best) > 0 ? next : best) });
  };
}

function mode({ type }: Site): () => Accumulator {
  const [key, compare] = [keyFor(type), comparatorFor(type)];
  return () => {
    const counts = new Map<Key, number>();
    let best: Datum = null;
    let most = 0;
    return {
      add(datum) {
        if (datum === null) return;
        const identity = key(datum);
        const count = (counts.get(identity) ?? 0) + 1;
        counts.set(identity, count);
        if (count > most || (count === most && compare(datum, best) < 0)) [best, most] = [datum, count];
      },
      result: () => best,
    };
  };
}

function moments(finish: (moments: Moments, how: unknown) => number | null): AggregateFactory {
  return ({ options }) => {
    const result = (state: Moments): number | null => finish(state, options.how);
    return () => new Moments(result);
  };
}

const bitwise =
  (combine: typeof BITWISE.and): AggregateFactory =>
  () =>
    folding<Integer>({ combine, finish: bits => BITWISE.or(bits, 0) });

export const aggregateFactories: Readonly<Record<string, AggregateFactory>> = {
  countRows: () => () => new Count(),
  count: () => () => new Count(),
  sum,
  mean,
  min: extreme(-1),
  max: extreme(1),
  any: () => folding<boolean>({ combine: (left, right) => left || right }),
  all: () => folding<boolean>({ combine: (left, right) => left && right }),
  bitAnd: bitwise(BITWISE.and),
  bitOr: bitwise(BITWISE.or),
  bitXor: bitwise(BITWISE.xor),
  var: moments(covariance),
  std: moments((state, how) => {
    const variance = covariance(state, how);
    return variance === null ? null : Math.sqrt(variance);
  }),
  cov: moments(covariance),
  corr: moments(correlation),
  quantile: ({ options }) =>
    gathering<number>(values => {
      const sorted = Float64Array.from(values).sort();
      return interpolate(sorted.length, options.q as number, position => sorted[position]!);
    }),
  mode,
  first: ({ options }) => folding<Datum>({ combine: earlier => earlier, includeNull: options.includeNull }),
  last: ({ options }) => folding<Datum>({ combine: (_, later) => later, includeNull: options.includeNull }),
  collect: ({ options }) => gathering(values => [...values], options.includeNull),
  groupConcat: ({ options }) =>
    folding<string>({ combine: (earlier, later) => earlier + (options.separator as string) + later }),
};

/** Lets each value of the first argument through to a state once. */
export function distinctly(start: () => Accumulator, { args }: Site): () => Accumulator {
  const key = keyFor(args[0]!);
  return () => {
    const state = start();
    const seen = new Set<Key>();
    return {
      add: datum => void (seen.size < seen.add(key(datum)).size && state.add(datum)),
      result: () => state.result(),
    };
  };
}
