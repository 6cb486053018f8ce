/** The list under "Limits" in docs/support.md, as tests of the values that meet them. */
import type { DataType } from '../../src/types/data-type.js';
import type { Datum, Interval } from '../../src/types/datum.js';
import { castFunction, formatFloat } from '../../src/reference/functions/index.js';
import { localZoneOf, types } from '../../src/types/data-type.js';
import { toWallClock } from '../../src/types/zones.js';
import type { Step } from './interpret.js';

export interface Limit {
  /** As the docs name it. */
  readonly name: string;
  readonly backends: readonly string[];
  /** `error`: the query may fail, but gives no other answer. `differs`: the docs say what it gives instead. */
  readonly outcome: 'error' | 'differs';
  applies(step: Step): boolean;
}

function holds(datum: Datum | undefined, type: DataType, test: (datum: never, type: DataType) => boolean): boolean {
  if (datum === null || datum === undefined) return false;
  if (type.kind === 'array') return (datum as Datum[]).some(item => holds(item, type.element, test));
  if (type.kind === 'map')
    return [...(datum as Map<Datum, Datum>)].some(
      ([key, item]) => holds(key, type.key, test) || holds(item, type.value, test),
    );
  if (type.kind === 'struct')
    return [...type.fields].some(([name, field]) => holds((datum as Record<string, Datum>)[name], field, test));
  return test(datum as never, type);
}

const gives = ({ node, result }: Step, kind: RegExp, test: (datum: never) => boolean) =>
  holds(result, node.type, (datum, type) => kind.test(type.kind) && test(datum));
const takes = ({ node, args }: Step, kind: RegExp, test: (datum: never) => boolean) =>
  args.some((result, at) => gives({ node: node.children[at]!, args: [], result }, kind, test));
const opOf = ({ node }: Step) => (node.kind === 'window' ? node.fn.op : 'op' in node ? node.op : '');
const isOneOf = (step: Step, ops: string) => ops.split(' ').includes(opOf(step));

const POSTGRES = ['postgres', 'pglite'];
const SQL = ['duckdb', 'sqlite', ...POSTGRES, 'mysql', 'chdb'];
const isUnsigned = (value: bigint) => value >= 2n ** 63n;
const isFar = (micros: bigint) => micros < -62135596800000000n || micros >= 253402300800000000n;

function isFarOnItsClocks({ node, args: [instant] }: Step): boolean {
  const zone = localZoneOf(node.children[0]!.type);
  return Boolean(zone && instant && isFar(toWallClock(zone)(instant as bigint) as bigint));
}

/** Whether the shortest digits of a float32 lie halfway between it and the next. */
function printsAsTie(value: number | null): boolean {
  const printed = Number(formatFloat(value ?? 0, true));
  return Math.fround(printed * (1 - 1e-15)) !== Math.fround(printed * (1 + 1e-15));
}

export const LIMITS: readonly Limit[] = [
  {
    name: 'NaN and infinities',
    backends: ['mysql'],
    outcome: 'error',
    applies: step => gives(step, /float/, value => !Number.isFinite(value)),
  },
  {
    name: 'NaN and infinities',
    backends: ['mysql'],
    outcome: 'differs',
    applies: step => opOf(step) === 'tryCast' && gives(step, /float/, value => !Number.isFinite(value)),
  },
  {
    name: 'Negative zero',
    backends: ['mysql', 'sqlite'],
    outcome: 'differs',
    applies: step => isOneOf(step, 'cast tryCast atan2') && takes(step, /float/, value => Object.is(value, -0)),
  },
  {
    name: 'Floats out of range',
    backends: POSTGRES,
    outcome: 'error',
    applies: step =>
      isOneOf(step, 'add sub mul div floorDiv pow sum mean arraySum arrayMean') &&
      takes(
        step,
        /float/,
        value => Number.isFinite(value) && value !== 0 && Math.abs(Math.log10(Math.abs(value))) > 150,
      ),
  },
  {
    name: 'Dates out of range',
    backends: SQL,
    outcome: 'error',
    applies: step => gives(step, /timestamp/, isFar) || (opOf(step) === 'cast' && isFarOnItsClocks(step)),
  },
  {
    name: 'Dates out of range',
    backends: ['duckdb', ...POSTGRES],
    outcome: 'differs',
    applies: step =>
      /date|timestamp/.test(step.node.type.name) &&
      (step.result === undefined || gives(step, /timestamp/, isFar)) &&
      isOneOf(step, 'addInterval fromEpoch timeBucket timestampRange toWallClock fromWallClock cast tryCast'),
  },
  {
    name: 'Overflow',
    backends: ['duckdb', ...POSTGRES, 'mysql', 'chdb'],
    outcome: 'differs',
    applies: step =>
      step.result === undefined && /decimal|interval/.test(step.node.type.name) && !isOneOf(step, 'cast'),
  },
  {
    name: 'Overflow',
    backends: SQL,
    outcome: 'error',
    applies: step =>
      gives(step, /^int64/, isUnsigned) ||
      (step.node.type.kind === 'int64' && isOneOf(step, 'lag lead') && takes(step, /uint64/, isUnsigned)),
  },
  {
    name: 'Rounding of floats',
    backends: SQL,
    outcome: 'differs',
    applies: step =>
      isOneOf(step, 'sum mean arraySum arrayMean quantile') &&
      takes(step, /float/, value => Number.isFinite(value) && Math.abs(value) > 1e307),
  },
  {
    name: 'Numbers in JSON',
    backends: ['duckdb', 'chdb', 'mysql'],
    outcome: 'differs',
    applies: step => gives(step, /json/, (text: string) => /e-?999/i.test(text)),
  },
  {
    name: 'Dates out of range',
    backends: ['duckdb', ...POSTGRES],
    outcome: 'differs',
    applies: step => step.node.type.kind === 'string' && opOf(step) === 'cast' && isFarOnItsClocks(step),
  },
  {
    name: 'Rounding of floats',
    backends: SQL,
    outcome: 'differs',
    applies: ({ node, args: [value] }) =>
      /string|decimal/.test(node.type.kind) &&
      node.children[0]?.type.kind === 'float32' &&
      printsAsTie(value as number),
  },
  {
    name: 'Dates out of range',
    backends: ['mysql', 'chdb'],
    outcome: 'error',
    applies: step =>
      opOf(step) === 'addInterval' &&
      step.args[0] !== null &&
      /^(000|999)\d-/.test(castFunction(step.node.type, types.string)(step.args[0]!) as string),
  },
  {
    name: 'Overflow on the way',
    backends: ['duckdb'],
    outcome: 'error',
    applies: step =>
      takes(step, /interval/, ({ months, days }: Interval) => Math.abs(months * 30 + days) > 1e8) ||
      (step.node.type.name === 'decimal' &&
        (takes(step, /decimal/, (text: string) => /\.\d{10}/.test(text)) ||
          step.node.children.some(arg => arg.kind === 'call' && arg.op === 'mul'))),
  },
  {
    name: 'Numbers in JSON',
    backends: ['chdb'],
    outcome: 'differs',
    applies: step =>
      gives(step, /json/, (text: string) =>
        (text.match(/-?\d{19,}/g) ?? []).some(digits => BigInt(digits) >= 2n ** 64n || BigInt(digits) < -(2n ** 63n)),
      ),
  },
  {
    name: 'Rounding of floats',
    backends: ['duckdb', 'chdb'],
    outcome: 'differs',
    applies: step =>
      isOneOf(step, 'floorDiv mod pow') &&
      step.node.children.some(
        arg =>
          arg.kind === 'call' &&
          arg.op === 'cast' &&
          /float/.test(arg.type.kind) &&
          arg.args[0]!.type.kind === 'decimal',
      ) &&
      takes(step, /float/, value => String(value).length > 15),
  },
  {
    name: 'Rounding of floats',
    backends: ['chdb'],
    outcome: 'differs',
    applies: step => opOf(step) === 'pow' && takes(step, /float/, value => value !== 0 && Math.abs(value) < 1e-307),
  },
  {
    name: 'Overflow on the way',
    backends: ['sqlite'],
    outcome: 'error',
    applies: step =>
      (opOf(step) === 'sum' || (step.node.kind === 'window' && step.node.frame?.unit === 'range')) &&
      takes(step, /^int64/, (value: bigint) => Math.abs(Number(value)) > 1e18),
  },
  {
    name: 'Overflow on the way',
    backends: SQL,
    outcome: 'error',
    applies: step =>
      (isOneOf(step, 'add sub sum mean') || (step.node.kind === 'window' && step.node.frame?.unit === 'range')) &&
      takes(step, /decimal/, (text: string) => /\d{20}(\.|$)/.test(text.split('.')[0]!)),
  },
  {
    name: 'Decimals of any size',
    backends: ['duckdb', 'mysql', 'chdb'],
    outcome: 'differs',
    applies: ({ node, args, result }) =>
      node.type.name === 'decimal' && /\d{20}|\.\d{9,}[1-9]/.test([result, ...args].join(' ')),
  },
  {
    name: 'The character NUL',
    backends: POSTGRES,
    outcome: 'differs',
    applies: step => opOf(step) === 'tryCast' && gives(step, /string/, (text: string) => text.includes('\0')),
  },
  {
    name: 'The character NUL',
    backends: POSTGRES,
    outcome: 'error',
    applies: step => gives(step, /string/, (text: string) => text.includes('\0')),
  },
];

/** The limits that these steps meet on a backend. */
export const limitsOf = (steps: readonly Step[], backend: string): Limit[] =>
  LIMITS.filter(limit => limit.backends.includes(backend) && steps.some(step => limit.applies(step)));

/** Whether a backend can store the values of a pool at all. */
export const canStore = (pool: string, backend: string) =>
  !(pool === 'float64:special' && backend === 'mysql') && !(pool === 'string:nul' && POSTGRES.includes(backend));
