import type { BaseOf, FamilyOf } from '../../types/static-names.js';
import type { Strict } from '../../types/static-rules.js';
import type { Entry, SchemaFrom } from '../../types/static-schema.js';
import type { Tabular } from '../table/typing.js';
import type { BooleanValue } from './boolean.js';
import type { CommonOf, Derived, Like, Of, Shape, Typed, TypeOf, ValueOf } from './typing.js';

/** The static types of the methods that every value has. */

/** A list of values, an array expression, a column, or a table with one column. */
export type Candidates<T> = Iterable<Like<T>> | Extract<Like<T>, Typed> | Of<`array<${string}`> | Tabular;

export type Membership<T, F extends Shape, C> =
  C extends Iterable<infer Item>
    ? Derived<'boolean', T, F, Item>
    : C extends Of<`array<${string}`>
      ? Derived<'boolean', T, F, C>
      : BooleanValue<Strict<'boolean', T | (C extends Tabular<infer S> ? S[keyof S] : TypeOf<C>)>, F>;

export type Branches<When, Then> = Iterable<readonly [when: When, then: Then]>;

/** The results in a list of pairs. */
export type ResultsIn<Pairs> = Pairs extends Branches<unknown, infer Then> ? Then : never;

export type QuantileOf<T> =
  FamilyOf<T> extends 'numeric' ? 'float64' : BaseOf<T> extends 'each' ? 'dynamic' : BaseOf<T>;

export type Counts<N extends string, T, Name, Measure = '!int64'> = SchemaFrom<
  Entry<N, T> | Entry<[Name] extends [never] ? `${N}_count` : Name, Measure>
>;

export type TopK<N extends string, T, Name, By> = [By] extends [never]
  ? Counts<N, T, Name>
  : Counts<
      N,
      T,
      [Name] extends [never] ? (By extends Typed<string, Shape, infer Own> ? Own : string) : Name,
      TypeOf<By>
    >;

export type Shifted<T extends string, O> = ValueOf<Strict<CommonOf<Typed<T> | O>, T | TypeOf<O>>, 'column'>;
