import type { ValueNode } from '../ir/nodes.js';
import { describeValue } from '../ir/check.js';
import type { Udf, UdfBody } from '../ir/udf.js';
import { analytic, call, castTo } from '../ir/values.js';
import type { DecodeOptions } from '../types/decode.js';
import { DataTypeError } from '../types/errors.js';
import { parseType } from '../types/parse-type.js';
import type { Arrives, BaseOf } from '../types/static.js';
import type { TypeName } from '../types/static-names.js';
import type { Strict } from '../types/static-rules.js';
import { isReadableAs } from './conform.js';
import { NODE } from './node-key.js';
import { checkChoice, checkList, checkOptions, checkText, isPlainObject, splitOptions } from './options.js';
import { nodeOf, toNode } from './values/operands.js';
import type { Like, ShapeWith, TypeOf, ValueOf } from './values/typing.js';
import type { AggregateOptions, OrderedOptions } from './values/window.js';
import { reduce } from './values/window.js';
import { wrap } from './wrappers.js';

/** The types that a function takes and returns. */
export interface UdfSignature {
  /** The name in messages, plans and serialized expressions. */
  readonly name?: string | undefined;
  readonly params: readonly TypeName[];
  readonly returns: TypeName;
}

/** The signature of a JavaScript function, and the forms in which it gets its arguments. */
export interface JavaScriptSignature extends UdfSignature, DecodeOptions {
  /** By default a row with a NULL argument never reaches the function. With `'pass'` it does. */
  readonly nulls?: 'skip' | 'pass' | undefined;
}

/** Any function that `sb.udf` made. */
export interface AnyUdf {
  readonly [NODE]: Udf;
}

type Received<T, S extends JavaScriptSignature> = Arrives<S['nulls'] extends 'pass' ? T : `!${BaseOf<T>}`, S>;
type Values<S extends JavaScriptSignature, P = S['params']> = {
  -readonly [Index in keyof P]: Received<P[Index], S>;
} & unknown[];
type Arrays<S extends JavaScriptSignature, P = S['params']> = {
  -readonly [Index in keyof P]: Received<P[Index], S>[];
} & unknown[];
type Returned<S extends UdfSignature> =
  Arrives<S['returns']> | Arrives<S['returns'], { int64: 'bigint'; decimal: 'number'; timestamp: 'string' }>;
type Operands<P> = { -readonly [Index in keyof P]: Like<P[Index]> } & unknown[];

type ResultType<S extends JavaScriptSignature, Args extends unknown[]> = S['nulls'] extends 'pass'
  ? S['returns']
  : Strict<BaseOf<S['returns']>, S['returns'] | TypeOf<Args[number]>>;

export type ScalarUdf<S extends JavaScriptSignature> = AnyUdf &
  (<const Args extends Operands<S['params']>>(
    ...args: Args
  ) => ValueOf<ResultType<S, Args>, ShapeWith<'scalar', Args[number]>>);
export type AggregateUdf<S extends UdfSignature, Options = OrderedOptions> = AnyUdf &
  ((...args: [...Operands<S['params']>, options?: Options]) => ValueOf<BaseOf<S['returns']>, 'scalar'>);
export type AnalyticUdf<S extends JavaScriptSignature> = AnyUdf &
  (<const Args extends Operands<S['params']>>(...args: Args) => ValueOf<ResultType<S, Args>, 'column'>);

const SQL_KEYS = ['name', 'params', 'returns'];
const JAVASCRIPT_KEYS = [...SQL_KEYS, 'nulls', 'int64', 'decimal', 'timestamp'];
let defined = 0;

function define(signature: JavaScriptSignature, body: UdfBody, usualName: string): Udf {
  const isJavaScript = 'run' in body;
  if (!isPlainObject(signature))
    throw new DataTypeError("A UDF starts with its signature, as in { params: ['string'], returns: 'int32' }.");
  const {
    int64,
    decimal,
    timestamp,
    nulls = isJavaScript ? 'skip' : 'pass',
  } = checkOptions('udf', signature, isJavaScript ? JAVASCRIPT_KEYS : SQL_KEYS);
  if (isJavaScript && typeof body.run !== 'function')
    throw new DataTypeError('A UDF needs a function after its signature.');
  const name = checkText('name', signature.name ?? usualName);
  return {
    name,
    id: `udf_${name.replace(/\W/g, '_').slice(0, 30).toLowerCase()}_${++defined}`,
    params: checkList('params', signature.params).map(type => parseType(type)),
    returns: parseType(signature.returns),
    decode: { int64, decimal, timestamp },
    nulls: checkChoice('nulls', nulls, ['skip', 'pass']),
    body,
  };
}

function argumentsOf({ name, params }: Udf, given: readonly unknown[]): ValueNode[] {
  if (given.length !== params.length)
    throw new DataTypeError(`${name} takes ${params.length} arguments, but got ${given.length}.`);
  return params.map((type, index) => {
    const node = toNode(given[index], type);
    if (!isReadableAs(node.type, type))
      throw new DataTypeError(
        `${name} needs ${type.name} as argument ${index + 1}, but got ${describeValue(node)}. Cast it first.`,
      );
    return castTo(node, type);
  });
}

function callable<Result>(udf: Udf, build: (args: unknown[]) => ValueNode): Result {
  return Object.assign((...args: unknown[]) => wrap(build(args)), { [NODE]: udf }) as Result;
}

const scalarOf = <Result>(udf: Udf): Result => callable(udf, args => call('udf', argumentsOf(udf, args), { udf }));

function aggregateOf<Result>(udf: Udf, known: readonly string[]): Result {
  if (udf.params.length === 0) throw new DataTypeError(`The aggregate ${udf.name} needs at least one parameter.`);
  return callable(udf, given => {
    const hasOptions = given.length > udf.params.length && !nodeOf(given.at(-1));
    const [args, options] = hasOptions ? splitOptions<OrderedOptions>(udf.name, given, known) : [given, {}];
    return reduce('aggregateUdf', argumentsOf(udf, args), options, { udf });
  });
}

type Run = (...args: never) => unknown;
const javaScript = (form: 'row' | 'batch' | 'group' | 'partition', signature: JavaScriptSignature, run: Run): Udf =>
  define(signature, { form, run } as UdfBody, run?.name || 'udf');

/**
 * A JavaScript function that is called for each row. It must be synchronous, and give the same result for the same arguments.
 *
 * @example
 * const shout = sb.udf.scalar({ params: ['string'], returns: '!string' }, text => `${text}!`);
 * await sb.memtable({ word: ['hi', null] }).select(c => ({ loud: shout(c.word) })).cols.loud.execute(); // => ['hi!', null]
 */
export function scalar<const S extends JavaScriptSignature>(
  signature: S,
  run: (...args: Values<S>) => Returned<S>,
): ScalarUdf<S> {
  return scalarOf(javaScript('row', signature, run));
}

/**
 * Like `scalar`, but called with an array for each argument. It returns one result for each row.
 *
 * @example
 * const halve = sb.udf.batch({ params: ['float64'], returns: '!float64' }, values => values.map(value => value / 2));
 * await halve(sb.memtable({ n: [1, 5] }).cols.n).execute(); // => [0.5, 2.5]
 */
export function batch<const S extends JavaScriptSignature>(
  signature: S,
  run: (...columns: Arrays<S>) => ArrayLike<Returned<S>>,
): ScalarUdf<S> {
  return scalarOf(javaScript('batch', signature, run));
}

/**
 * A JavaScript aggregate, called with an array for each argument that holds a group's rows. Over no rows it is NULL.
 * Like any aggregate it takes `where` and `orderBy`, and works over a window.
 *
 * @example
 * const product = sb.udf.aggregate({ params: ['int64'], returns: 'int64' }, values => values.reduce((a, b) => a * b));
 * await product(sb.memtable({ n: [2, 3, 7] }).cols.n).execute(); // => 42
 */
export function aggregate<const S extends JavaScriptSignature>(
  signature: S,
  run: (...columns: Arrays<S>) => Returned<S>,
): AggregateUdf<S> {
  return aggregateOf(javaScript('group', signature, run), ['where', 'orderBy']);
}

/**
 * A JavaScript window function, called with a whole partition in order. It returns one result for each row.
 *
 * @example
 * const gain = sb.udf.analytic({ params: ['int64'], returns: '!int64' }, values => values.map(value => value - values[0]!));
 * const prices = sb.memtable({ day: [1, 2], price: [10, 13] }).orderBy('day');
 * await prices.select(c => ({ gain: gain(c.price) })).cols.gain.execute(); // => [0, 3]
 */
function analyticUdf<const S extends JavaScriptSignature>(
  signature: S,
  run: (...columns: Arrays<S>) => ArrayLike<Returned<S>>,
): AnalyticUdf<S> {
  const udf = javaScript('partition', signature, run);
  if (udf.params.length === 0)
    throw new DataTypeError(`The analytic function ${udf.name} needs at least one parameter.`);
  return callable(udf, args => analytic('analyticUdf', argumentsOf(udf, args), { udf }));
}
export { analyticUdf as analytic };

type EngineUdf<S extends UdfSignature> = ScalarUdf<S & { readonly nulls: 'pass' }>;

const engineFunction = (signature: UdfSignature, name: string): Udf =>
  define(signature, { form: 'builtin', path: checkText("A function's name", name).split('.') }, name);

/**
 * A scalar function that the engine already has, by its name. The answer is the engine's own.
 *
 * @example
 * const hamming = sb.udf.builtin({ params: ['string', 'string'], returns: 'int64' }, 'hamming');
 * await hamming('duck', 'luck').execute(); // => 1
 */
export function builtin<const S extends UdfSignature>(signature: S, name: string): EngineUdf<S> {
  return scalarOf(engineFunction(signature, name));
}

/**
 * An aggregate that the engine already has, by its name.
 *
 * @example
 * const product = sb.udf.builtinAggregate({ params: ['float64'], returns: 'float64' }, 'product');
 * await product(sb.memtable({ n: [2, 3, 7] }).cols.n).execute(); // => 42
 */
export function builtinAggregate<const S extends UdfSignature>(
  signature: S,
  name: string,
): AggregateUdf<S, AggregateOptions> {
  return aggregateOf(engineFunction(signature, name), ['where']);
}

/**
 * A scalar function written in SQL, once for all dialects or by dialect name with an optional `default`.
 * `{0}`, `{1}` and so on stand for the arguments. A dialect without a template refuses the function.
 *
 * @example
 * const cubeRoot = sb.udf.sql({ params: ['float64'], returns: 'float64' }, { default: 'cbrt({0})', mysql: 'POW({0}, 1e0 / 3)' });
 * await cubeRoot(8).execute(); // => 2
 */
export function sql<const S extends UdfSignature>(
  signature: S,
  templates: string | Readonly<Record<string, string>>,
): EngineUdf<S> {
  const given = isPlainObject(templates) ? templates : { default: templates };
  const checked = Object.fromEntries(
    Object.entries(given).map(([dialect, text]) => [dialect, checkText('A template', text)]),
  );
  return scalarOf(define(signature, { form: 'template', templates: checked }, 'sql'));
}
