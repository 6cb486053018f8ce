import { isDeepStrictEqual } from 'node:util';
import type { ValueNode } from '../../src/ir/nodes.js';
import { valuesIn } from '../../src/ir/traverse.js';
import { comparatorFor } from '../../src/reference/functions/index.js';
import type { DataType } from '../../src/types/data-type.js';
import { isFloat } from '../../src/types/data-type.js';
import type { Datum } from '../../src/types/datum.js';
import { parseJson } from '../../src/types/json.js';

const words = (text: string) => new Set(text.split(' '));
const ROUNDING = words('pow sqrt ln log2 log10 asin acos exp sin cos tan atan atan2 arraySum arrayMean');
const CHOOSING = words('greatest least arraySort arrayMin arrayMax');

const hasFloats = (type: DataType) => type.name.includes('float');

/** Whether engines may differ in the last digits of its floats. */
export const roundsFloats = (value: ValueNode) =>
  valuesIn([value]).some(node => {
    if (!hasFloats(node.type)) return false;
    return node.kind === 'call'
      ? ROUNDING.has(node.op) || node.args.some(arg => arg.type.name.includes('decimal'))
      : node.children.length > 0;
  });

/** Whether it picks one of several values that are equal but not alike, such as a month and 30 days. */
export const picksAmongEquals = (value: ValueNode) =>
  valuesIn([value]).some(
    node =>
      /interval|float/.test(node.type.name) &&
      node.children.length > 0 &&
      (node.kind !== 'call' || CHOOSING.has(node.op)),
  );

export interface Slack {
  /** How far floats may lie apart, as a share of their size or of this. Undefined if they must be the same. */
  readonly floatSize?: number | undefined;
  readonly amongEquals?: boolean;
}

export function isSame(actual: Datum, expected: Datum, type: DataType, slack: Slack): boolean {
  if (actual === null || expected === null) return actual === expected;
  const same = (left: Datum | undefined, right: Datum | undefined, inner: DataType) =>
    isSame(left!, right!, inner, slack);
  if (isFloat(type)) {
    if (actual === expected || Object.is(actual, expected)) return true;
    const [a, b] = [actual as number, expected as number];
    const share = type.kind === 'float32' ? 2e-7 : 1e-11;
    return (
      slack.floatSize !== undefined &&
      Number.isFinite(a - b) &&
      Math.abs(a - b) <= share * Math.max(Math.abs(b), slack.floatSize)
    );
  }
  switch (type.kind) {
    case 'array': {
      const [a, b] = [actual as Datum[], expected as Datum[]];
      return a.length === b.length && a.every((item, index) => same(item, b[index], type.element));
    }
    case 'map': {
      const [a, b] = [[...(actual as Map<Datum, Datum>)], [...(expected as Map<Datum, Datum>)]];
      return (
        a.length === b.length &&
        a.every(([key, item], at) => same(key, b[at]![0], type.key) && same(item, b[at]![1], type.value))
      );
    }
    case 'struct': {
      const [a, b] = [actual, expected] as Record<string, Datum>[];
      return [...type.fields].every(([name, field]) => same(a![name], b![name], field));
    }
    case 'json':
      return isDeepStrictEqual(parseJson(actual as string, true), parseJson(expected as string, true));
    case 'binary':
      return comparatorFor(type)(actual, expected) === 0;
    default:
      if (type.name === 'decimal' || (type.kind === 'interval' && slack.amongEquals))
        return comparatorFor(type)(actual, expected) === 0;
      return isDeepStrictEqual(actual, expected);
  }
}
