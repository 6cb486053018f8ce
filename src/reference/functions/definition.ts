import type { Options } from '../../ir/nodes.js';
import type { DataType } from '../../types/data-type.js';
import type { Datum } from '../../types/datum.js';
import { QueryError } from '../../types/errors.js';

/** What is known about one use of an operation before any row is seen. */
export interface Site {
  readonly args: readonly DataType[];
  readonly type: DataType;
  readonly options: Options;
}

export type ScalarFunction = (...args: Datum[]) => Datum;

/** Each implementation names the forms of datum that its signature lets through. */
export type ScalarFactory = (site: Site) => (...args: never[]) => Datum;

export type ScalarFactories = Readonly<Record<string, ScalarFactory>>;

/** The running state of an aggregate over one group or frame. */
export interface Accumulator {
  add(...args: Datum[]): void;
  /** May be called between additions. */
  result(): Datum;
  /** Takes in the rows of another state, which come after this one's. Only states of a fixed size have it. */
  merge?(later: this): void;
}

export type AggregateFactory = (site: Site) => () => Accumulator;

export function fail(message: string): never {
  throw new QueryError(message);
}

/** Keeps the last result, since a pattern or a format is nearly always the same for every row. */
export function rememberLast<Result>(compute: (text: string) => Result): (text: string) => Result {
  let last: string | undefined;
  let result: Result;
  return text => {
    if (text !== last) {
      result = compute(text);
      last = text;
    }
    return result;
  };
}
