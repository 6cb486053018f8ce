/** The result types of operations in the type system, as `promotion.ts` and `infer-type.ts` find them at run time. */
import type { IntegerKind } from './data-type.js';
import type { Interval } from './datum.js';
import type { Dynamic, Geometry } from './static.js';
import type {
  BaseOf,
  Computed,
  DecimalName,
  EachNumber,
  ElementOf,
  FloatName,
  NumericName,
  StructOf,
  TimestampName,
} from './static-names.js';

export type IsAny<T> = 0 extends 1 & T ? true : false;

export type ResultOf<Fn> = Fn extends (argument: never) => infer Result ? Result : never;

/** `Base`, never NULL. */
export type NotNull<Base> = Base extends Dynamic | 'null' ? Base : `!${Base & string}`;

/** `Base`, which is NULL only where one of the types `From` is. */
export type Strict<Base, From> = [From] extends [`!${string}`]
  ? NotNull<Base>
  : [From] extends [`${'!' | '?'}${string}`]
    ? `?${Base & string}`
    : Base & string;

/** `Base`, which is NULL only where all of the types `From` are. */
export type Lenient<Base, From> = [Extract<From, `!${string}`>] extends [never]
  ? [Extract<From, `?${string}`>] extends [never]
    ? Base & string
    : `?${Base & string}`
  : NotNull<Base>;

type Includes<Union, Member> = [Extract<Union, Member>] extends [never] ? false : true;

/** The type in which arithmetic on a type is done. */
export type Widened<Base> = Base extends IntegerKind
  ? 'int64'
  : Base extends FloatName
    ? 'float64'
    : Base extends DecimalName
      ? 'decimal'
      : Base extends 'each' | 'each number'
        ? 'each widened'
        : Base extends EachNumber
          ? Base
          : Dynamic;

/** Arithmetic on two widened types. A plain fraction is `'fraction'`, since beside a decimal it is a decimal. */
export type Combined<Left, Right> = Left extends 'float64'
  ? Left
  : Right extends 'float64'
    ? Right
    : Left extends Dynamic
      ? Left
      : Right extends 'fraction'
        ? Left extends 'int64'
          ? 'float64'
          : Left extends EachNumber
            ? 'each scaled'
            : Left
        : Right extends 'int64' | Left
          ? Left
          : Left extends 'int64'
            ? Right
            : Dynamic;

type CommonInteger<Base> = [Base] extends [`u${string}`]
  ? Widest<Base, ['uint64', 'uint32', 'uint16']>
  : Includes<Base, 'int64' | 'uint64' | 'uint32'> extends true
    ? 'int64'
    : Includes<Base, 'int32' | 'uint16'> extends true
      ? 'int32'
      : 'int16';

type Widest<Base, Order> = Order extends [infer First, ...infer Rest]
  ? First extends Base
    ? First
    : Widest<Base, Rest>
  : never;

export type IsSingle<Union, All = Union> = Union extends unknown ? ([All] extends [Union] ? true : false) : never;

/** The type that holds every type of the union `Base`. */
export type Common<Base> = Computed<CommonType<Base>>;

type CommonType<Base> = [Base] extends [never]
  ? 'null'
  : [IsSingle<Base>] extends [true]
    ? Base
    : 'null' extends Base
      ? Common<Exclude<Base, 'null'>>
      : [Base] extends [NumericName]
        ? CommonNumber<Base>
        : [Base] extends ['date' | TimestampName]
          ? [Exclude<Base, 'date' | 'timestamp'>] extends [never]
            ? 'timestamp'
            : Exclude<Base, 'date' | 'timestamp'>
          : [Base] extends [`array<${string}`]
            ? `array<${Common<Base extends unknown ? ElementOf<Base> : never>}>`
            : [Base] extends [`struct<${string}`] | [`map<${string}`]
              ? Base
              : Dynamic;

type CommonNumber<Base> =
  Includes<Base, FloatName> extends true
    ? 'float64'
    : Includes<Base, EachNumber> extends true
      ? Dynamic
      : Includes<Base, DecimalName> extends true
        ? 'decimal'
        : CommonInteger<Base>;

/** Whether a number is whole: `boolean` unless it is a literal. */
export type IsWhole<N> = number extends N ? boolean : `${N & number}` extends `${bigint}` ? true : false;

type NumberType<N, Whole> = IsWhole<N> extends infer Is ? (Is extends true ? Whole : 'float64') : never;

/** The base type of the JavaScript values in the union `V`, in which a whole number is a `Whole`. */
export type Inferred<V, Whole = 'int64', Depth extends 0[] = []> = Computed<InferredType<V, Whole, Depth>>;

type InferredType<V, Whole, Depth extends 0[]> =
  IsAny<V> extends true
    ? Dynamic
    : unknown extends V
      ? Dynamic
      : [NonNullable<V>] extends [never]
        ? 'null'
        : InferredPresent<NonNullable<V>, Whole, Depth>;

type InferredPresent<V, Whole, Depth extends 0[]> = [V] extends [string]
  ? 'string'
  : [V] extends [number]
    ? number extends V
      ? Whole | 'float64'
      : Common<V extends unknown ? NumberType<V, Whole> : never>
    : [V] extends [boolean]
      ? 'boolean'
      : [V] extends [number | bigint]
        ? 'int64'
        : [V] extends [Date]
          ? 'timestamp'
          : [V] extends [Uint8Array]
            ? 'binary'
            : [V] extends [object]
              ? Depth['length'] extends MaxNesting
                ? Dynamic
                : InferredObject<V, [...Depth, 0]>
              : Dynamic;

/** A recursive type, such as a tree, has no end, so what lies deeper than this is dynamic. */
type MaxNesting = 4;

type Part<V, Depth extends 0[]> = Common<Inferred<V, 'int64', Depth>>;

type InferredObject<V, Depth extends 0[]> = [V] extends [ArrayLike<infer Element>]
  ? `array<${Part<Element, Depth>}>`
  : [V] extends [ReadonlyMap<infer Key, infer Item>]
    ? `map<${Part<Key, Depth>}, ${Part<Item, Depth>}>`
    : [V] extends [{ type: Geometry['type'] } & ({ coordinates: unknown } | { geometries: unknown })]
      ? 'geometry'
      : [V] extends [Interval]
        ? 'interval'
        : [V] extends [{ execute(): unknown }]
          ? Dynamic
          : StructOf<{ [Name in NamesIn<V>]: Part<FieldIn<V, Name>, Depth> }>;

/** The property names of any member of a union. */
export type NamesIn<V> = V extends unknown ? keyof V : never;
export type FieldIn<V, Name> = V extends unknown ? (Name extends keyof V ? V[Name] : undefined) : never;

/** The type of a column that holds the JavaScript values `V`. */
export type InferredColumn<V, Whole = 'int64'> =
  Includes<V, null | undefined> extends true ? Inferred<V, Whole> : NotNull<Inferred<V, Whole>>;

type ResolveEach<Base, Own> = Base extends 'each' | 'each number'
  ? Own
  : Base extends 'each widened'
    ? Widened<Own>
    : Base extends 'each scaled'
      ? Combined<Widened<Own>, 'fraction'>
      : Base extends `array<each${string}>`
        ? `array<${Computed<ResolveEach<ElementOf<Base>, Own>>}>`
        : Base;

/** What the result type `T` of a function given to `across` is for a column of the type `Column`. */
export type ForColumn<T, Column> = Strict<
  Computed<ResolveEach<BaseOf<T>, BaseOf<Column>>>,
  T extends `?${string}` ? Column : T
>;
