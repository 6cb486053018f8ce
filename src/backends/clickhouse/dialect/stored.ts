import type { Options } from '../../../ir/nodes.js';
import type { DataType } from '../../../types/data-type.js';
import { isInteger, required, withNullable } from '../../../types/data-type.js';
import type { Context } from '../../../sql/dialect.js';
import type { Sql } from '../../../sql/fragment.js';
import { cast, fn, isNull } from '../../../sql/fragment.js';
import { mapEach, wrap } from './nulls.js';
import { isComposite, PLAIN_TYPES, plainName, quoteText } from './types.js';

/** A type as ClickHouse names it, such as `Array(LowCardinality(String))`, taken apart. */
export interface StoredType {
  readonly name: string;
  /** The whole name. */
  readonly text: string;
  /** The types inside it. */
  readonly inner: readonly StoredType[];
  /** Its other arguments, with strings unquoted: a precision, a zone, an enum's names and numbers in turn. */
  readonly args: readonly string[];
  /** Its name as an element of a tuple. */
  readonly field?: string;
}

/** What introspection records about a column. */
export interface NativeColumn extends Options {
  readonly stored?: StoredType;
  /** Whether its table's rows lie on several servers. */
  readonly distributed?: boolean;
}

type Conversion = (column: Sql, context: Context) => Sql;

export const holdsNull = ({ name, inner }: StoredType): boolean =>
  name === 'Nullable' || name === 'Variant' || name === 'Dynamic' || (isTransparent(name) && holdsNull(inner.at(-1)!));

const isTransparent = (name: string): boolean => name === 'LowCardinality' || name === 'SimpleAggregateFunction';

/** The type without the wrappers that say only how it is kept and whether it may be NULL. */
export function coreOf(type: StoredType): StoredType {
  const isWrapper =
    type.name === 'Nullable' || isTransparent(type.name) || (type.name === 'Variant' && type.inner.length === 1);
  return isWrapper ? coreOf(type.inner.at(-1)!) : type;
}

/** How to bring a stored column to the form that the rules expect, if it is not in it. */
export function conversionOf(type: DataType, stored: StoredType): Conversion | undefined {
  if (!isComposite(type)) return scalarConversion(type, stored);
  if (isCanonical(type, stored)) return undefined;
  const core = coreOf(stored);
  return (column, context) => {
    let plain = stored.name === 'Variant' ? fn('variantElement', column, quoteText(core.text)) : column;
    if (holdsNull(stored) && core.name === 'Tuple') plain = fn('assumeNotNull', plain);
    if (!isCanonical(required(type), core))
      plain = cast(convertParts(plain, type, core, context), plainName(type, context));
    return type.nullable ? wrap(plain, type, context, holdsNull(stored) ? [isNull(column)] : []) : plain;
  };
}

function scalarConversion(type: DataType, stored: StoredType): Conversion | undefined {
  const { name, args } = coreOf(stored);
  const calling =
    (convert: string, ...rest: (string | number)[]): Conversion =>
    column =>
      fn(convert, column, ...rest);
  if (stored.name === 'Variant' && stored.inner.length === 1)
    return (column, context) => context.cast(column, withNullable(type, true));
  switch (type.kind) {
    case 'string':
      return name === 'String' ? undefined : calling('toString');
    case 'unknown':
      return (column, context) => context.cast(column, withNullable(type, true));
    case 'json':
      return name === 'String' ? undefined : calling('toJSONString');
    case 'date':
      return name === 'Date32' ? undefined : calling('toDate32');
    case 'time':
      return args[0] === '6' ? undefined : calling('toTime64', 6);
    case 'timestamp':
      return name === 'DateTime64' && args[0] === '6' && (type.zone || args[1] === 'UTC')
        ? undefined
        : calling('toDateTime64', 6, "'UTC'");
    case 'decimal':
      return name === 'Decimal' ? undefined : calling('toDecimal256', 0);
    case 'float32':
      return name === 'Float32' ? undefined : calling('toFloat32');
    default:
      return undefined;
  }
}

export function innerTypes(type: DataType): readonly DataType[] {
  if (type.kind === 'array') return [type.element];
  if (type.kind === 'map') return [required(type.key), type.value];
  return type.kind === 'struct' ? [...type.fields.values()] : [];
}

function isCanonical(type: DataType, stored: StoredType): boolean {
  if (type.nullable)
    return (
      stored.name === (isComposite(type) ? 'Variant' : 'Nullable') && isCanonical(required(type), stored.inner[0]!)
    );
  if (type.kind === 'decimal') return stored.name === 'Decimal' && type.precision !== null;
  if (!isComposite(type)) return stored.text === PLAIN_TYPES[type.kind];
  const isNamed = type.kind !== 'struct' || stored.inner.every(field => field.field !== undefined);
  return (
    stored === coreOf(stored) &&
    isNamed &&
    innerTypes(type).every((part, index) => isCanonical(part, stored.inner[index]!))
  );
}

/** Converts what a cast of the whole could not. */
function convertParts(value: Sql, type: DataType, stored: StoredType, context: Context): Sql {
  const conversions = innerTypes(type).map((part, index) =>
    isInteger(part) ? undefined : conversionOf(part, stored.inner[index]!),
  );
  if (type.kind === 'struct')
    return fn(
      'tuple',
      ...conversions.map((convert, index) =>
        (convert ?? (field => field))(fn('tupleElement', value, index + 1), context),
      ),
    );
  const each = (items: Sql, convert: Conversion | undefined): Sql =>
    convert ? mapEach(items, context, item => convert(item, context)) : items;
  if (type.kind === 'array') return each(value, conversions[0]);
  if (!conversions.some(Boolean)) return value;
  return fn('mapFromArrays', each(fn('mapKeys', value), conversions[0]), each(fn('mapValues', value), conversions[1]));
}
