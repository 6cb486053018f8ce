import type { IsSingle } from '../../types/static-rules.js';
import type { Entry, Extended, NameOf } from '../../types/static-schema.js';
import type { CastType, CoalescedType, IntervalLike, NumberLike, Typed } from '../values/typing.js';
import type { Joined, JoinOn, JoinOptions } from './join-typing.js';
import type { Alike, Condition, ExistingColumns, Tabular } from './typing.js';

/** The options and static results of a table's methods. */

/** `Checked` if every key of `Given` is a column of `S`. Otherwise a type in which the others are excess properties. */
export type OnlyColumns<S, Given, Checked> = keyof Given extends keyof S
  ? Checked
  : { readonly [Name in keyof S]?: unknown };

export type CastEntries<S, Types, From = never, Name = keyof Types> = Name extends keyof S & keyof Types
  ? Entry<Name, CastType<S[Name] | From, Types[Name]>>
  : never;

export type FilledEntries<S, Fills, Name = keyof Fills> = Name extends keyof S & keyof Fills
  ? Entry<Name, CoalescedType<[Typed<S[Name] & string>, Fills[Name]]>>
  : never;

export interface RelocateOptions<S> {
  readonly before?: ExistingColumns<S> | undefined;
  readonly after?: ExistingColumns<S> | undefined;
}

export interface DistinctOptions<S> {
  /** The columns that make two rows duplicates; all by default. */
  readonly on?: ExistingColumns<S> | undefined;
  /** Which of the duplicates stays, by the table's order: `'first'` by default. With `'none'` all of them go. */
  readonly keep?: 'first' | 'last' | 'none' | null | undefined;
}

export interface SampleOptions {
  /** Makes the sample repeatable, and the same on every backend. */
  readonly seed?: number | undefined;
  /** Each row is drawn on its own, with either method. */
  readonly method?: 'row' | 'block' | undefined;
}

export interface SetOptions {
  /** Whether duplicate rows count as one. */
  readonly distinct?: boolean | undefined;
}

export type SetArguments = readonly (Tabular | SetOptions)[];

export type AllAlike<S, Args> = NoInfer<{
  [Index in keyof Args]: Args[Index] extends Tabular<infer Other> ? Alike<S, Other> : unknown;
}>;

export interface Where<S> {
  /** Counts only the rows for which this is true. */
  readonly where?: Condition<S> | undefined;
}

/** The default name of a count joins all column names in their order, which the type system knows only for one. */
export type Counted<S, Name> = Extended<
  S,
  Entry<[Name] extends [never] ? (IsSingle<keyof S> extends true ? `${NameOf<S>}_count` : string) : Name, '!int64'>
>;

export type Info = {
  name: '!string';
  type: '!string';
  nullable: '!boolean';
  nulls: '!int64';
  non_nulls: '!int64';
  null_frac: 'float64';
  pos: '!int32';
};

export type Description = {
  name: '!string';
  pos: '!int32';
  type: '!string';
  count: '!int64';
  nulls: '!int64';
  unique: 'int64';
  mode: 'string';
} & Record<'mean' | 'std' | 'min' | 'max', 'float64'>;

export type Digit = '0' | '1' | '2' | '3' | '4' | '5' | '6' | '7' | '8' | '9';

export type QuantileName<Q extends number> = Q extends 0 | 1
  ? `p${Q extends 0 ? 0 : 100}`
  : `${Q}` extends `0.${infer Tens extends Digit}${infer Rest}`
    ? Rest extends `${infer Ones}${infer Fraction}`
      ? `p${Tens extends '0' ? '' : Tens}${Ones}${Fraction extends '' ? '' : '.'}${Fraction}`
      : `p${Tens}0`
    : string;

export type Suffixed = '{name}_right';

export interface AsofOptions<L, R, LName extends string, RName extends string> extends JoinOptions<LName, RName> {
  /** Keys that must be equal. */
  readonly by?: JoinOn<L, R> | undefined;
  /** The greatest distance between the two keys. */
  readonly tolerance?: NonNullable<IntervalLike | NumberLike> | undefined;
}

export type CrossJoined<S, Tables, LName, RName> = Tables extends readonly [Tabular<infer R>, ...infer Rest]
  ? CrossJoined<Joined<S, R, 'inner', never, LName, RName>, Rest, LName, RName>
  : S;
