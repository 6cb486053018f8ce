/** Draws uses of the operations from their signatures, so that a new operation is swept as soon as it is declared. */
import { wallClock } from '../../src/api/values/temporal-nodes.js';
import { apply } from '../../src/ir/apply.js';
import { familyAt } from '../../src/ir/check.js';
import { literal, param, variable } from '../../src/ir/leaves.js';
import type { Aggregate, Analytic, Frame, Options, Param, ValueNode } from '../../src/ir/nodes.js';
import { Has } from '../../src/ir/nodes.js';
import { geoOperations } from '../../src/ir/operations/geo.js';
import { builtInOperations, signatureOf } from '../../src/ir/operations/index.js';
import { DATE_UNITS, FORMAT_DIRECTIVES, temporalOperations, TIME_UNITS } from '../../src/ir/operations/temporal.js';
import { lambda, sortKey, window } from '../../src/ir/values.js';
import type { ArrayType, DataType, MapType } from '../../src/types/data-type.js';
import { isNumeric, isOrderable, required, types } from '../../src/types/data-type.js';
import type { Datum } from '../../src/types/datum.js';
import { DataTypeError, IntegrityError } from '../../src/types/errors.js';
import { canCast } from '../../src/types/promotion.js';
import type { Random } from './random.js';
import type { Data } from './tables.js';
import { GROUP, ID } from './tables.js';
import type { Pool } from './values.js';
import { drawPattern, drawValue, POOLS, typeOf, ZONES } from './values.js';

/** The operations whose result does not follow from drawn arguments, each with the suite that tests it. */
export const TESTED_ELSEWHERE: Record<string, string> = {
  ...Object.fromEntries(Object.keys(geoOperations).map(op => [op, 'test/geo'])),
  ...Object.fromEntries(['udf', 'aggregateUdf', 'analyticUdf'].map(op => [op, 'test/core/udf'])),
  ...Object.fromEntries(['random', 'uuid', 'now', 'unnest', 'assumeNotNull'].map(op => [op, 'test/api'])),
};
export const SWEPT = builtInOperations.filter(op => !(op in TESTED_ELSEWHERE));

/** Candidates for each option by its name. An operation's own check says which of them it takes. */
const OPTIONS: Record<string, readonly unknown[]> = {
  as: ['string', 'int64', 'float64', 'boolean', 'digits'],
  buckets: [1, 2, 5, 100],
  count: [1, 7, 1000],
  digits: [undefined, -3, -1, 0, 2, 9],
  format: [FORMAT_DIRECTIVES.replace(/./g, '%$& '), '', 'é"%Y\\%%', '%d/%m/%Y', '%b %y %I:%M %p', '%B %d %H:%M:%S.%f'],
  group: [0, 0, 1, 2],
  how: ['sample', 'pop', 'md5', 'sha1', 'sha256', 'sha512'],
  includeNull: [undefined, true],
  name: ['a', 'b'],
  names: [['a b'], ['a', '__proto__']],
  offset: [0, 1, 3],
  position: [0, 2],
  q: [0, 0.25, 0.5, 0.9, 1],
  scale: [undefined],
  separator: [',', '', "'\\"],
  to: POOLS.map(pool => typeOf(pool).name)
    .filter(name => name !== 'decimal')
    .concat('array<int32>', 'map<int32, string>', 'struct<b: string, a: float64>'),
  unit: [...DATE_UNITS, ...TIME_UNITS],
  zone: ZONES,
};

const SMALL = ['int32:small'];
const TEXTS = ['string:number', 'string:moment', 'string:json', 'string:uuid'];
const MODEST = [
  'float64:modest',
  'float64:constant',
  'decimal(10, 2):constant',
  'float64:special',
  'int16',
  'decimal(10, 2)',
];
const roles = (ops: string, ...pools: (readonly Pool[] | undefined)[]) =>
  ops.split(' ').map(op => [op, pools] as const);
/** The pools of the arguments that do not take just any value of their type. */
const ROLES = new Map([
  ...roles('repeat arrayRepeat lpad rpad', undefined, SMALL),
  ...roles('range makeTime', SMALL, SMALL, SMALL),
  ...roles('makeDate', ['int32:year'], SMALL, SMALL),
  ...roles('like ilike', undefined, ['string:like']),
  ...roles('reSearch reExtract reSplit reReplace', undefined, ['string:regex'], ['string:replacement']),
  ...roles('strptime', ['string:written']),
  ...roles('timestampRange', ['timestamp'], ['timestamp'], ['interval:step']),
  ...roles('jsonGet', undefined, ['string:key', 'int32:small', 'int64']),
  ...roles(
    'sin cos tan',
    POOLS.filter(pool => /^(float|int)/.test(pool)),
  ),
  ...roles('std var cov corr', MODEST, MODEST),
]);
/** The type of the second argument, where the first one settles it. */
const NEEDLES = new Map<string, (first: DataType) => DataType>([
  ...['arrayContains', 'arrayIndex', 'arrayRemove'].map(
    op => [op, (list: DataType) => (list as ArrayType).element] as const,
  ),
  ...['mapGet', 'mapContains'].map(op => [op, (map: DataType) => (map as MapType).key] as const),
]);
const WITH_DISTINCT = ['count', 'sum', 'mean', 'collect', 'groupConcat'];

export class Drawer {
  readonly params = new Map<Param, Datum>();
  /** Earlier results that every backend computes exactly, for later operations to take as arguments. */
  private readonly exact = new Map<string, ValueNode[]>();

  constructor(
    private readonly random: Random,
    private readonly data: Data,
  ) {}

  remember(value: ValueNode): void {
    if (value.depth <= 4) this.exact.set(value.type.name, [...(this.exact.get(value.type.name) ?? []), value]);
  }

  /** A scalar call, an aggregate or a window. */
  draw(op: string): ValueNode {
    for (let attempt = 0; attempt < 200; attempt++) {
      try {
        return this.use(op);
      } catch (error) {
        if (!(error instanceof DataTypeError || error instanceof IntegrityError)) throw error;
      }
    }
    throw new Error(`The sweep finds no arguments for ${op}. Give it pools or options in test/sweep/expressions.ts.`);
  }

  column(pool = this.random.pick(POOLS)): ValueNode {
    return this.random.pick(this.data.columns.get(pool)!);
  }

  private use(op: string): ValueNode {
    const { random } = this;
    const { role = 'scalar', ordered } = signatureOf(op);
    // The API reads a zone's clocks before it works on the calendar.
    const takesClocks = op in temporalOperations && op !== 'toWallClock';
    const args = this.arguments(op, role !== 'scalar').map(arg => (takesClocks ? wallClock(arg) : arg));
    const options = this.options(op, args);
    if (role === 'scalar') return apply(op, args, options);
    if (role === 'analytic') return this.over(apply(op, args, options) as Analytic);
    const distinct = WITH_DISTINCT.includes(op) && random.chance(0.25);
    const where = random.chance(0.3) ? this.column('boolean') : undefined;
    const isWindow = random.chance(0.45);
    const orderBy =
      ordered && !distinct && (!isWindow || random.chance(0.3)) ? [...this.keys(0, 1), sortKey(ID)] : undefined;
    const fn = apply(op, args, options, { where, orderBy, distinct }) as Aggregate;
    return isWindow ? this.over(fn) : fn;
  }

  private keys(least: number, most: number) {
    const pools = POOLS.filter(pool => isOrderable(typeOf(pool)));
    const { random } = this;
    return random.many(least, most, () =>
      sortKey(this.column(random.pick(pools)), random.chance(0.4), random.chance(0.3)),
    );
  }

  private over(fn: Aggregate | Analytic): ValueNode {
    const { random } = this;
    const partitionBy = random.many(0, 1, () => (random.chance(0.7) ? GROUP : this.column()));
    const countsTies = ['rank', 'denseRank', 'percentRank', 'cumeDist'].includes(fn.op);
    if (countsTies) return window(fn, { partitionBy, orderBy: this.keys(1, 2) });
    if (signatureOf(fn.op).ordered || random.chance(0.5)) {
      const frame = random.chance(0.6) ? this.frame('rows', [-2, -1, 0, 1, 3]) : undefined;
      return window(fn, { partitionBy, orderBy: [...this.keys(0, 1), sortKey(ID)], frame });
    }
    const key = this.column(random.pick(POOLS.filter(pool => /^(u?int|float|decimal|date|timestamp)/.test(pool))));
    const span = (months: number, days: number, microseconds = 0) => ({ months, days, microseconds });
    const spans = [span(-1, 0), span(0, -1), span(0, 0, -3600e6), 0, span(0, 1), span(1, 0)];
    const frame = this.frame('range', isNumeric(key.type) ? [-6, -1, -0.1, 0, 0.5, 2] : spans);
    return window(fn, { partitionBy, orderBy: [sortKey(key, random.chance(0.4), random.chance(0.3))], frame });
  }

  private frame(unit: Frame['unit'], offsets: readonly Datum[]): Frame {
    const places = [0, 1].map(() => this.random.int(0, offsets.length - 1)).sort();
    const [start, end] = places.map(place => {
      const offset = offsets[place]!;
      const type = typeof offset === 'object' ? types.interval : Number.isInteger(offset) ? types.int32 : types.float64;
      return this.random.chance(0.2) ? null : literal(offset, type);
    });
    return { unit, start: start!, end: end! };
  }

  private options(op: string, args: readonly ValueNode[]): Options | undefined {
    const entries = Object.entries(signatureOf(op).options ?? {}).map(([name, check]) => {
      let candidates = (OPTIONS[name] ?? []).filter(check.accepts);
      if (name === 'to') candidates = candidates.filter(to => canCast(args[0]!.type, typeOf(to as string)));
      return [name, this.random.pick(candidates)];
    });
    const given = entries.filter(([, value]) => value !== undefined);
    return given.length > 0 ? Object.fromEntries(given) : undefined;
  }

  private arguments(op: string, isColumn: boolean): ValueNode[] {
    const { random } = this;
    const signature = signatureOf(op);
    const { params, least = params.length, rest = [] } = signature;
    const count = random.int(least, params.length) + rest.length * random.int(0, 1);
    const args: ValueNode[] = [];
    let shared: Pool | undefined;
    for (let index = 0; index < count; index++) {
      if (index === 1 && (op === 'arrayMap' || op === 'arrayFilter')) return [args[0]!, this.lambda(op, args[0]!)];
      const family = familyAt(signature, index)!;
      let pools = ROLES.get(op)?.[index] ?? POOLS.filter(pool => family.accepts(typeOf(pool)));
      if (/cast/i.test(op) && random.chance(0.35)) pools = TEXTS;
      if (index === 1 && NEEDLES.has(op)) pools = [NEEDLES.get(op)!(args[0]!.type).name];
      else if (family.shared && shared) pools = this.neighbours(shared, pools);
      else if (family.usual === types.int32 && !family.shared && index > 0 && random.chance(0.6)) pools = SMALL;
      const pool = random.pick(pools);
      if (family.shared) shared ??= pool;
      args.push(isColumn && index === 0 ? this.varying(pool) : this.leaf(pool));
    }
    return args;
  }

  /** The same pool, or one of a type that can stand beside it. */
  private neighbours(pool: Pool, among: readonly Pool[]): readonly Pool[] {
    const family = [/^(u?int(?!erval)|float|decimal)/, /^(date|timestamp)/, /^string/].find(kinds => kinds.test(pool));
    return family && this.random.chance(0.5) ? among.filter(other => family.test(other)) : [pool];
  }

  private earlier(pool: Pool): ValueNode[] {
    return pool === typeOf(pool).name ? (this.exact.get(pool) ?? []) : [];
  }

  private varying(pool: Pool): ValueNode {
    const computed = this.earlier(pool).filter(value => value.flags & Has.column);
    return computed.length > 0 && this.random.chance(0.4) ? this.random.pick(computed) : this.column(pool);
  }

  private leaf(pool: Pool): ValueNode {
    const { random } = this;
    const type = typeOf(pool);
    const earlier = this.earlier(pool);
    if (earlier.length > 0 && random.chance(0.25)) return random.pick(earlier);
    if (random.chance(pool === 'string:regex' ? 0.15 : 0.65)) return this.column(pool);
    const value = random.chance(0.08) ? null : pool === 'string:regex' ? drawPattern(random) : drawValue(random, pool);
    if (random.chance(0.65) && type.name !== 'decimal') return literal(value, type);
    const made = param(`p${this.params.size}`, type);
    this.params.set(made, value);
    return made;
  }

  private lambda(op: string, list: ValueNode): ValueNode {
    const { element } = list.type as ArrayType;
    const [item, position] = [variable('x', element), variable('i', required(types.int64))];
    const bodies = [
      () => apply(this.random.pick(['eq', 'lt', 'identicalTo']), [item, this.leaf(element.name)]),
      () => apply('gt', [position, this.leaf('int32:small')]),
      ...(op === 'arrayMap' ? [() => apply('coalesce', [item, this.leaf(element.name)])] : []),
    ];
    return lambda([item, position], this.random.pick(bodies)());
  }
}
