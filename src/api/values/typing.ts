/** How the static type and shape of a value follow from those of its operands. */
import type { ValueNode } from '../../ir/nodes.js';
import type { IntegerKind } from '../../types/data-type.js';
import type { Dynamic } from '../../types/static.js';
import type {
  BaseOf,
  Computed,
  DecimalName,
  FamilyOf,
  Marked,
  NumericName,
  StructOf,
  TimestampName,
} from '../../types/static-names.js';
import type {
  Combined,
  Common,
  Inferred,
  InferredColumn,
  IsAny,
  IsWhole,
  Lenient,
  Strict,
  Widened,
} from '../../types/static-rules.js';
import type { Lifted } from '../expression.js';
import type { LABEL, NODE, RELATION } from '../node-key.js';
import type { ArrayValue } from './array.js';
import type { BooleanValue } from './boolean.js';
import type { DynamicValue } from './dynamic.js';
import type { GeometryValue } from './geo.js';
import type { IntervalParts, IntervalValue } from './interval.js';
import type { JsonValue } from './json.js';
import type { MapValue } from './map.js';
import type { NumericValue } from './numeric.js';
import type { StringValue } from './string.js';
import type { StructValue } from './struct.js';
import type { DateValue, TimestampValue } from './temporal.js';
import type { TimeValue } from './time.js';
import type { Value } from './value.js';

/** Whether a value has a result for each row, or one in all. */
export type Shape = 'column' | 'scalar';

/** The keys of properties that exist only in the type system. */
export declare const TYPE: unique symbol;
export declare const SHAPE: unique symbol;
export declare const NAME: unique symbol;
export declare const KEYS: unique symbol;

/** Any value expression of the type `T`. Parameters use this, which is quick to compare, rather than a class. */
export interface Typed<T extends string = string, F extends Shape = Shape, N extends string = string> {
  readonly [TYPE]: T;
  readonly [SHAPE]: F;
  readonly [NAME]: N;
}

/**
 * The `this` of a method. Methods take their types from it and not from their class, so they are the same for every
 * value, and comparing two value types does not recurse through their methods' results.
 */
export interface Self<T extends string = string, F extends Shape = Shape, N extends string = string> extends Typed<
  T,
  F,
  N
> {
  readonly [NODE]: ValueNode;
  readonly [LABEL]: string | undefined;
  [RELATION](): Lifted;
  getName(): string;
}

interface Families<T extends string, F extends Shape, N extends string> {
  numeric: NumericValue<T, F, N>;
  boolean: BooleanValue<T, F, N>;
  string: StringValue<T, F, N>;
  date: DateValue<T, F, N>;
  time: TimeValue<T, F, N>;
  timestamp: TimestampValue<T, F, N>;
  interval: IntervalValue<T, F, N>;
  array: ArrayValue<T, F, N>;
  map: MapValue<T, F, N>;
  struct: StructValue<T, F, N>;
  json: JsonValue<T, F, N>;
  geometry: GeometryValue<T, F, N>;
  uuid: Value<T, F, N>;
  binary: Value<T, F, N>;
  dynamic: DynamicValue<string extends T ? Dynamic : T, F, N>;
}

/** The value of the type `T`, with the methods of its family. */
export type ValueOf<T, F extends Shape = Shape, N extends string = string> = Families<T & string, F, N>[FamilyOf<T>];

/** A value expression that may be of one of the types `Base`. */
export type Of<Base extends string> = Typed<Marked<Base | Dynamic | 'each' | 'null'>>;

export type NumberLike = number | bigint | null | Of<NumericName>;
export type StringLike = string | null | Of<'string'>;
export type BooleanLike = boolean | null | Of<'boolean'>;
export type DateLike = string | Date | null | Of<'date' | TimestampName>;
export type TimeLike = string | null | Of<'time'>;
export type IntervalLike = IntervalParts | null | Of<'interval'>;
export type ArrayLike = readonly unknown[] | null | Of<`array<${string}`>;

/** A JavaScript value that can be a literal. */
export type PlainValue = string | number | bigint | boolean | null | Date | Uint8Array;
export type AnyLike = PlainValue | object;

/** A boolean expression. A JavaScript boolean is not one, since it is usually a mistake such as `c.x === 1`. */
export type Predicate = Of<'boolean'>;

type PlainObject = { readonly [TYPE]?: never } & object;

interface Operands<T> {
  numeric: BaseOf<T> extends DecimalName ? NumberLike | string : NumberLike;
  boolean: BooleanLike;
  string: StringLike;
  date: DateLike;
  time: TimeLike;
  timestamp: DateLike;
  interval: IntervalLike;
  array: ArrayLike;
  map: PlainObject | null | Of<`map<${string}`>;
  struct: PlainObject | null | Of<`struct<${string}`>;
  json: PlainValue | PlainObject | Of<'json'>;
  geometry: string | Uint8Array | PlainObject | null | Of<'geometry'>;
  uuid: string | null | Of<'uuid'>;
  binary: Uint8Array | null | Of<'binary'>;
  dynamic: AnyLike;
}

/** What a value of the type `T` can be compared or combined with. */
export type Like<T> = Operands<T>[FamilyOf<T>];

/** The type of each operand in the union `O`, be it an expression or a plain value. */
export type TypeOf<O> =
  IsAny<O> extends true
    ? Dynamic
    : O extends Typed
      ? O[typeof TYPE]
      : O extends undefined
        ? never
        : HoldsExpression<O> extends false
          ? InferredColumn<O, 'int32'>
          : `!${Assembly<O>}`;

type PartsIn<O> = O extends readonly (infer Item)[] ? Item : O extends PlainValue ? never : O[keyof O];

type IsExpression<O> = O extends Typed ? true : false;

/** Not written with `Extract`, which on a type parameter has the compiler intersect every method of every value. */
type HoldsExpression<O> = true extends IsExpression<PartsIn<O>> ? true : false;

type PartType<O> = O extends Typed ? BaseOf<O[typeof TYPE]> : Inferred<O, 'int32'>;

/** The type of an array or an object that holds expressions. */
type Assembly<O> = Computed<
  O extends readonly (infer Item)[]
    ? `array<${Common<PartType<Item>>}>`
    : StructOf<{ [Name in keyof O]: Common<PartType<O[Name]>> }>
>;

/** `'column'` if `F` or any of the operands `O` is one. */
export type ShapeWith<F extends Shape, O> =
  IsAny<O> extends true ? F : [Extract<O, { readonly [SHAPE]: 'column' }>] extends [never] ? F : 'column';

/** The result of an operation on `T` and the operands `O` that is NULL only where one of them is. */
export type Derived<Base, T, F extends Shape, O = never> = ValueOf<Strict<Base, T | TypeOf<O>>, ShapeWith<F, O>>;

type ArithmeticOperand<O> = O extends Typed
  ? Widened<BaseOf<O[typeof TYPE]>>
  : O extends number
    ? IsWhole<O> extends infer Whole
      ? Whole extends true
        ? 'int64'
        : 'fraction'
      : never
    : 'int64';

export type Arithmetic<T, O> = IsAny<O> extends true ? Dynamic : Combined<Widened<BaseOf<T>>, ArithmeticOperand<O>>;

type ExpressionBases<O> = O extends Typed ? Exclude<BaseOf<O[typeof TYPE]>, 'null'> : never;

type BesidePlain<Base, Plain> =
  'float64' extends Inferred<Extract<Plain, number>>
    ? Base extends IntegerKind
      ? number extends Plain
        ? Base | 'float64'
        : 'float64'
      : Base extends 'each' | 'each number' | 'each widened'
        ? 'each scaled'
        : Base
    : Base;

/** The base type that holds all of the operands `O`. Plain values take the type of the expressions beside them. */
export type CommonOf<O> =
  IsAny<O> extends true
    ? Dynamic
    : [ExpressionBases<O>] extends [never]
      ? HoldsExpression<Exclude<O, Typed>> extends false
        ? Inferred<Exclude<O, Typed>, 'int32'>
        : Assembly<Exclude<O, Typed | null>>
      : BesidePlain<Common<ExpressionBases<O>>, Exclude<O, Typed>>;

/** One of the operands `O`, chosen by the conditions `By`. */
export type Chosen<O, By = never> = ValueOf<Strict<CommonOf<O>, TypeOf<O>>, ShapeWith<'scalar', O | By>>;

/** A type that is never NULL if one of the arguments `Args` never is. */
type NeverNullIn<Args extends readonly unknown[]> = {
  [Index in keyof Args]: Strict<'any', TypeOf<Args[Index]>>;
}[number];

export type CoalescedType<Args extends readonly unknown[]> = Lenient<CommonOf<Args[number]>, NeverNullIn<Args>>;

/** The first of the arguments that is not NULL. */
export type Coalesced<Args extends readonly unknown[]> = ValueOf<
  CoalescedType<Args>,
  ShapeWith<'scalar', Args[number]>
>;

/** The type after a cast of `T` to `To`. */
export type CastType<T, To> = string extends To ? Dynamic : To extends `!${string}` ? To : Strict<To, T>;

/** An aggregate, which is NULL over no rows. */
export type Reduced<T> = ValueOf<BaseOf<T>, 'scalar'>;

/** The column name that both sides of an equality have, by which an inner join keeps one copy of its key. */
export type SharedName<N, O> = string extends N ? never : [O] extends [{ readonly [NAME]: N }] ? N & string : never;

export type KeysOf<O> =
  IsAny<O> extends true ? never : O extends { readonly [KEYS]: (keys: infer Keys) => void } ? Keys & string : never;
