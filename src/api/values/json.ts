import { variable } from '../../ir/leaves.js';
import type { ValueNode } from '../../ir/nodes.js';
import { call, lambda } from '../../ir/values.js';
import type { DataType } from '../../types/data-type.js';
import { decimalType, isInteger, isNumeric, isTemporal, sameType, types } from '../../types/data-type.js';
import { DataTypeError } from '../../types/errors.js';
import { parseType } from '../../types/parse-type.js';
import type { Either, TypeArgument } from '../../types/static-names.js';
import { NODE } from '../node-key.js';
import { wrap } from '../wrappers.js';
import { assumeNotNull, build, castNode, choose, op } from './operands.js';
import type { CastType, NumberLike, Self, Shape, ShapeWith, StringLike, ValueOf } from './typing.js';
import { Value } from './value.js';

/** A JSON document, or a part of one. */
export class JsonValue<
  Type extends string = Either<'json'>,
  Form extends Shape = Shape,
  Label extends string = string,
> extends Value<Type, Form, Label> {
  /**
   * The value of an object's key, or the element at an array's position. NULL if there is none.
   *
   * @example
   * await sb.literal({ tags: ['a', 'b'] }, 'json').get('tags').get(1).execute(); // => 'b'
   */
  get<F extends Shape, O extends StringLike | NumberLike>(
    this: Self<string, F>,
    key: O,
  ): JsonValue<'json', ShapeWith<F, O>> {
    return build('jsonGet', [this, key]);
  }

  /**
   * The JSON value as a value of this type. NULL where it is of another kind: the text `"1"` is not a number.
   *
   * @example
   * await sb.literal({ n: 1 }, 'json').get('n').unwrapAs('int64').add(1).execute(); // => 2
   */
  unwrapAs<F extends Shape, To extends string>(
    this: Self<string, F>,
    type: TypeArgument<To>,
  ): ValueOf<CastType<'json', To>, F> {
    const wanted = parseType(type);
    const node = unwrap(this[NODE], wanted);
    return wrap(wanted.nullable ? node : assumeNotNull(node));
  }
}

function unwrap(json: ValueNode, type: DataType): ValueNode {
  if (type.kind === 'json') return json;
  if (type.kind === 'array') return unwrapEach(call('jsonElements', [json]), type.element);
  if (type.kind === 'map' && type.key.kind === 'string') {
    const entries = call('jsonEntries', [json]);
    if (type.value.kind === 'json') return entries;
    return call('map', [call('mapKeys', [entries]), unwrapEach(call('mapValues', [entries]), type.value)]);
  }
  if (type.kind === 'struct') {
    const fields = [...type.fields].map(([name, field]) => unwrap(op('jsonGet', [json, name]), field));
    const isObject = call('notNull', [call('jsonEntries', [json])]);
    return choose([[isObject, call('struct', fields, { names: [...type.fields.keys()] })]]);
  }
  if (type.kind === 'uint64') {
    const exact = unwrap(json, decimalType(38, 18));
    return castNode(choose([[op('eq', [op('mod', [exact, 1]), 0]), exact]]), type.name, 'tryCast');
  }
  const scalar = call('jsonUnwrap', [json], { as: scalarKind(type) });
  return sameType(scalar.type, type) ? scalar : castNode(scalar, type.name, 'tryCast');
}

function scalarKind(type: DataType): string {
  if (type.kind === 'decimal') return 'digits';
  if (isNumeric(type)) return isInteger(type) ? 'int64' : 'float64';
  if (type.kind === 'boolean') return 'boolean';
  if (type.kind === 'string' || type.kind === 'uuid' || isTemporal(type)) return 'string';
  throw new DataTypeError(`JSON cannot be unwrapped as ${type.name}.`);
}

function unwrapEach(list: ValueNode, type: DataType): ValueNode {
  if (type.kind === 'json') return list;
  const element = variable('x', types.json);
  return call('arrayMap', [list, lambda([element], unwrap(element, type))]);
}
