import type { ArrayType, DataType, MapType, StructType } from '../../types/data-type.js';
import { arrayType, isNumeric, isOrderable, mapType, sameType, structType, types } from '../../types/data-type.js';
import { ColumnNotFoundError } from '../../types/errors.js';
import { sumType } from './aggregate.js';
import type { Family, OptionCheck, Signature } from './signature.js';
import {
  any,
  array,
  boolean,
  firstType,
  integer,
  interval,
  json,
  map,
  oneOf,
  reject,
  shared,
  sharedType,
  string,
  struct,
  text,
  timestamp,
} from './signature.js';

const elementOf = (type: DataType | undefined): DataType => (type as ArrayType).element;
const mapOf = (type: DataType | undefined): MapType => type as MapType;

const arrayOf = (description: string, accepts: (element: DataType) => boolean): Family => ({
  description: `an array of ${description}`,
  accepts: type => type.kind === 'array' && accepts(type.element),
});

const numbers = arrayOf('numbers', isNumeric);
const booleans = arrayOf('booleans', element => element.kind === 'boolean');
const sortable = arrayOf('values that have an order', isOrderable);
const arrays: Signature = { params: [shared(array), shared(array)], returns: sharedType };

/** The API casts a needle and the collection's elements or keys to one type. */
function expectSame(held: DataType, needle: DataType | undefined, result: DataType): DataType {
  return sameType(held, needle!) ? result : reject(`Cannot look for ${needle!.name} among ${held.name}.`);
}

const search = (result: DataType): Signature => ({
  params: [array, any],
  returns: ([list, needle]) => expectSame(elementOf(list), needle, result),
});

const fieldNames: OptionCheck = {
  description: 'a list of names',
  accepts: names => Array.isArray(names) && names.every(name => typeof name === 'string'),
};

export const nestedOperations = {
  array: { params: [shared(any)], rest: [shared(any)], returns: (_, __, common) => arrayType(common), nulls: 'never' },
  arrayLength: { params: [array], returns: types.int64 },
  /** A negative position counts from the end. NULL out of range. */
  arrayAt: { params: [array, integer], returns: ([list]) => elementOf(list), nulls: 'maybe' },
  /** As JavaScript's `slice`. */
  arraySlice: { params: [array, integer, integer], least: 2, returns: firstType },
  /** NULL elements match nothing, and a NULL needle gives NULL. `arrayIndex` is -1 where there is no match. */
  arrayContains: search(types.boolean),
  arrayIndex: search(types.int64),
  /** Drops the elements equal to the second argument, and keeps NULL elements. */
  arrayRemove: { params: [array, any], returns: ([list, needle]) => expectSame(elementOf(list), needle, list!) },
  arrayConcat: arrays,
  arrayRepeat: { params: [array, integer], returns: firstType },
  /** Ascending, NULLs last. */
  arraySort: { params: [sortable], returns: firstType },
  /** The first occurrence of each element, NULL included, in order. */
  arrayUnique: { params: [array], returns: firstType },
  /** The elements of the first, once each and in order, that are not NULL and are in the second. */
  arrayIntersect: arrays,
  /** One level. Inner NULL arrays are skipped. */
  arrayFlatten: {
    params: [arrayOf('arrays', element => element.kind === 'array')],
    returns: ([list]) => elementOf(list),
  },
  /** Structs with the fields `f1`, `f2` and so on, as many as the longest array has; shorter ones give NULL. */
  arrayZip: {
    params: [array, array],
    rest: [array],
    returns: lists => arrayType(structType(lists.map((list, index) => [`f${index + 1}`, elementOf(list)]))),
  },
  /** The lambda takes the element and, if it has two variables, its position as an `int64`. */
  arrayMap: { params: [array, any], returns: ([, body]) => arrayType(body!), nulls: ([list]) => list!.nullable },
  arrayFilter: { params: [array, boolean], returns: firstType, nulls: ([list]) => list!.nullable },
  /** Skips NULL elements; the empty text where none is left. */
  arrayJoin: { params: [arrayOf('strings', element => element.kind === 'string'), string], returns: types.string },
  /** These six are the aggregates of the same name over the elements. */
  arraySum: { params: [numbers], returns: ([list]) => sumType(elementOf(list)), nulls: 'maybe' },
  arrayMean: { params: [numbers], returns: types.float64, nulls: 'maybe' },
  arrayMin: { params: [sortable], returns: ([list]) => elementOf(list), nulls: 'maybe' },
  arrayMax: { params: [sortable], returns: ([list]) => elementOf(list), nulls: 'maybe' },
  arrayAny: { params: [booleans], returns: types.boolean, nulls: 'maybe' },
  arrayAll: { params: [booleans], returns: types.boolean, nulls: 'maybe' },
  /** Never reaches a backend: the API lifts it into an Unnest relation. */
  unnest: { params: [array], returns: ([list]) => elementOf(list), nulls: 'maybe' },
  /** Start, stop (left out) and step. Empty for a step that is zero or leads away from the stop. */
  range: { params: [integer, integer, integer], returns: arrayType(types.int64) },
  /** Each element is the one before it plus the step. */
  timestampRange: {
    params: [shared(timestamp), shared(timestamp), interval],
    returns: (_, __, common) => arrayType(common),
  },

  /** From keys and values. Unequal lengths, a NULL key and a repeated key are errors. Entries keep their order. */
  map: { params: [array, array], returns: ([keys, values]) => mapType(elementOf(keys), elementOf(values)) },
  mapLength: { params: [map], returns: types.int64 },
  mapKeys: { params: [map], returns: ([type]) => arrayType(mapOf(type).key) },
  mapValues: { params: [map], returns: ([type]) => arrayType(mapOf(type).value) },
  /** NULL for a missing key. */
  mapGet: {
    params: [map, any],
    returns: ([type, key]) => expectSame(mapOf(type).key, key, mapOf(type).value),
    nulls: 'maybe',
  },
  mapContains: { params: [map, any], returns: ([type, key]) => expectSame(mapOf(type).key, key, types.boolean) },

  struct: {
    params: [any],
    rest: [any],
    options: { names: fieldNames },
    returns: (fields, options) => {
      const names = options.names as string[];
      if (names.length !== fields.length) reject('A struct needs one name for each value.');
      return structType(names.map((name, index) => [name, fields[index]!]));
    },
    nulls: 'never',
  },
  structField: {
    params: [struct],
    options: { name: text },
    returns: ([type], { name }) => {
      const { fields } = type as StructType;
      const field = fields.get(name as string);
      if (!field) throw new ColumnNotFoundError(name as string, [...fields.keys()]);
      return field;
    },
    nulls: 'maybe',
  },

  /** A string is a key of an object, an integer a position in an array (negative from the end). NULL if absent. */
  jsonGet: {
    params: [
      json,
      {
        description: 'a key or a position',
        accepts: type => string.accepts(type) || integer.accepts(type),
        usual: types.string,
      },
    ],
    returns: types.json,
    nulls: 'maybe',
  },
  /**
   * The JSON scalar if it is of that kind, else NULL. Any number is a `float64`, and a whole one that fits is an `int64`.
   * `digits` is a text of any number, for a cast to an exact type.
   */
  jsonUnwrap: {
    params: [json],
    options: { as: oneOf('string', 'int64', 'float64', 'boolean', 'digits') },
    returns: (_, { as }) => types[as === 'digits' ? 'string' : (as as 'string' | 'int64' | 'float64' | 'boolean')],
    nulls: 'maybe',
  },
  /** The elements of a JSON array, and the entries of a JSON object by key order. NULL for any other JSON. */
  jsonElements: { params: [json], returns: arrayType(types.json), nulls: 'maybe' },
  jsonEntries: { params: [json], returns: mapType(types.string, types.json), nulls: 'maybe' },
} satisfies Record<string, Signature>;
