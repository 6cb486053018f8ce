import type { DataType } from '../../types/data-type.js';
import { isInteger, isNumeric, isOrderable, isTemporal, types } from '../../types/data-type.js';
import { DataTypeError } from '../../types/errors.js';
import type { Options, ValueNode } from '../nodes.js';

/** The types that a parameter takes. */
export interface Family {
  /** Completes "needs …" in a message. */
  readonly description: string;
  readonly accepts: (type: DataType) => boolean;
  /** The type that a bare NULL or a plain value of another kind is read as. */
  readonly usual?: DataType;
  /** Whether every argument is cast to `usual`. */
  readonly converts?: boolean;
  /** Whether the arguments with this mark must have a common type; see `Signature.unify`. */
  readonly shared?: boolean;
}

export interface Signature {
  /** `scalar` unless given. */
  readonly role?: 'scalar' | 'aggregate' | 'analytic';
  readonly params: readonly Family[];
  /** How many of `params` are needed; all unless given. */
  readonly least?: number;
  /** Parameters that repeat, as a cycle, after `params`. */
  readonly rest?: readonly Family[];
  /**
   * How `shared` arguments are brought together. `common`, the default, casts each to the common type, except
   * that integers keep their widths. `operands` also leaves an integer as it is beside a decimal or a float,
   * and decimals their scales.
   */
  readonly unify?: 'common' | 'operands';
  /** The result's type. `common` is that of the shared arguments. May throw for arguments that do not fit. */
  readonly returns: DataType | ((args: readonly DataType[], options: Options, common: DataType) => DataType);
  /**
   * `strict`, the default for scalars: NULL exactly when an argument is. `maybe`, the default otherwise:
   * it can be NULL whatever the arguments. A function decides from the arguments' types.
   */
  readonly nulls?: 'strict' | 'maybe' | 'never' | ((args: readonly DataType[], options: Options) => boolean);
  /** A check for each option that the operation has. Dialects may put a checked word or number in SQL. */
  readonly options?: Readonly<Record<string, OptionCheck>>;
  /** The options for a new use that gives none. The node keeps them, so a stored expression keeps its type. */
  readonly defaults?: (args: readonly DataType[]) => Options | undefined;
  /** A check of the arguments themselves, beyond their types. */
  readonly verify?: (args: readonly ValueNode[]) => void;
  readonly volatile?: boolean;
  /** Whether the result depends on the order of the rows, which then defaults to the table's order. */
  readonly ordered?: boolean;
}

export interface OptionCheck {
  readonly description: string;
  readonly accepts: (value: unknown) => boolean;
}

export const oneOf = (...choices: readonly unknown[]): OptionCheck => ({
  description: `one of ${choices.map(choice => JSON.stringify(choice)).join(', ')}`,
  accepts: value => choices.includes(value),
});

export const flag: OptionCheck = oneOf(true, false);
export const text: OptionCheck = { description: 'a string', accepts: value => typeof value === 'string' };
export const optional = (check: OptionCheck): OptionCheck => ({
  description: check.description,
  accepts: value => value === undefined || check.accepts(value),
});
export const wholeNumber = (least: number, most = Number.MAX_SAFE_INTEGER): OptionCheck => ({
  description:
    most === Number.MAX_SAFE_INTEGER ? `a whole number from ${least}` : `a whole number from ${least} to ${most}`,
  accepts: value => Number.isInteger(value) && (value as number) >= least && (value as number) <= most,
});

export const ofKind = (kind: DataType['kind'], description: string, usual?: DataType): Family => ({
  description,
  accepts: type => type.kind === kind,
  ...(usual && { usual }),
});

export const shared = (family: Family): Family => ({ ...family, shared: true });

export const any: Family = { description: 'a value', accepts: () => true };
export const orderable: Family = { description: 'a value that has an order', accepts: isOrderable };
export const numeric: Family = { description: 'a number', accepts: isNumeric, usual: types.int32 };
export const integer: Family = { description: 'an integer', accepts: isInteger, usual: types.int32 };
/** Takes any number; backends see a `float64`. */
export const float: Family = { description: 'a number', accepts: isNumeric, usual: types.float64, converts: true };
export const boolean = ofKind('boolean', 'a boolean', types.boolean);
export const string = ofKind('string', 'a string', types.string);
export const date = ofKind('date', 'a date', types.date);
export const time = ofKind('time', 'a time', types.time);
export const timestamp = ofKind('timestamp', 'a timestamp', types.timestamp);
export const interval = ofKind('interval', 'an interval', types.interval);
export const json = ofKind('json', 'JSON', types.json);
export const array = ofKind('array', 'an array');
export const map = ofKind('map', 'a map');
export const struct = ofKind('struct', 'a struct');
export const temporal: Family = {
  description: 'a date, a time or a timestamp',
  accepts: isTemporal,
  usual: types.timestamp,
};

export const firstType = (args: readonly DataType[]): DataType => args[0]!;
export const sharedType = (_args: readonly DataType[], _options: Options, common: DataType): DataType => common;

export function reject(message: string): never {
  throw new DataTypeError(message);
}
