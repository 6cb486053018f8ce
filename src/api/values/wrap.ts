import { describeValue } from '../../ir/check.js';
import type { ValueNode } from '../../ir/nodes.js';
import type { DataType } from '../../types/data-type.js';
import { INTEGER_RANGES } from '../../types/data-type.js';
import { DataTypeError } from '../../types/errors.js';
import { checkArities, variadic } from '../arity.js';
import { NODE } from '../node-key.js';
import { ArrayValue } from './array.js';
import { BooleanValue } from './boolean.js';
import { GeometryValue } from './geo.js';
import { IntervalValue } from './interval.js';
import { JsonValue } from './json.js';
import { MapValue } from './map.js';
import { NumericValue } from './numeric.js';
import { StringValue } from './string.js';
import { StructValue } from './struct.js';
import { DateValue, TimestampValue } from './temporal.js';
import { TimeValue } from './time.js';
import { Value } from './value.js';

type ValueClass = new (node: ValueNode, name?: string) => object;

const FAMILIES: readonly (readonly [description: string, family: ValueClass, kinds: readonly string[]])[] = [
  ['a number', NumericValue, [...Object.keys(INTEGER_RANGES), 'float32', 'float64', 'decimal']],
  ['a boolean', BooleanValue, ['boolean']],
  ['a string', StringValue, ['string']],
  ['a date', DateValue, ['date']],
  ['a time', TimeValue, ['time']],
  ['a timestamp', TimestampValue, ['timestamp']],
  ['an interval', IntervalValue, ['interval']],
  ['an array', ArrayValue, ['array']],
  ['a map', MapValue, ['map']],
  ['a struct', StructValue, ['struct']],
  ['JSON', JsonValue, ['json']],
  ['a geometry', GeometryValue, ['geometry']],
];

const classes = new Map(FAMILIES.flatMap(([, family, kinds]) => kinds.map(kind => [kind as DataType['kind'], family])));

/** A node as a value of its family. */
export function wrapValue(node: ValueNode, name?: string): Value {
  return new (classes.get(node.type.kind) ?? Value)(node, name) as Value;
}

/** On a dynamic table any method compiles, so one of another family must fail with a message that explains. */
function rejectOtherFamilies(): void {
  const owners = new Map<string, Set<string>>();
  for (const [description, family] of FAMILIES) {
    // Dates and timestamps have a class in common below `Value`.
    for (let level = family.prototype; level !== Value.prototype; level = Object.getPrototypeOf(level)) {
      for (const method of Object.getOwnPropertyNames(level)) {
        if (!(method in Value.prototype))
          owners.set(method, (owners.get(method) ?? new Set<string>()).add(description));
      }
    }
  }
  for (const [method, descriptions] of owners) {
    Object.defineProperty(Value.prototype, method, {
      writable: true,
      configurable: true,
      value(this: Value): never {
        throw new DataTypeError(
          `${method} needs ${[...descriptions].join(' or ')}, but got ${describeValue(this[NODE])}.`,
        );
      },
    });
  }
}

const ARGUMENT_COUNTS = {
  ...variadic('pipe', 'coalesce', 'and', 'or', 'concat', 'zip'),
  ...{ groupConcat: 2, lag: 2, lead: 2, substitute: 3, hexdigest: 1, reExtract: 2 },
};
for (const family of [Value, Object.getPrototypeOf(DateValue) as ValueClass, ...FAMILIES.map(([, own]) => own)])
  checkArities(family, ARGUMENT_COUNTS);
rejectOtherFamilies();
