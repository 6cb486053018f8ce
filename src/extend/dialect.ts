import { checkOptions, checkText } from '../api/options.js';
import type { Relation } from '../ir/nodes.js';
import type { AggregateName } from '../ir/operations/index.js';
import { signatureOf } from '../ir/operations/index.js';
import { oneOf } from '../ir/operations/signature.js';
import type { Capabilities, EmulatedAggregate } from '../sql/capabilities.js';
import { standardCapabilities } from '../sql/capabilities.js';
import { compile } from '../sql/compile.js';
import type { AggregateRule, AggregateRules, Dialect, Rule, Rules } from '../sql/dialect.js';
import { dialectNamed, registerDialect } from '../backends/dialects.js';
import { loose } from '../sql/fragment.js';
import { inliningMemtables } from '../sql/literal-rows.js';
import { quoteWith } from '../sql/names.js';
import { aggregateNamed } from '../sql/rules/aggregate.js';
import { named } from '../sql/rules/operands.js';
import { standardDialect } from '../sql/standard.js';
import type { Datum } from '../types/datum.js';
import { describeInput } from '../types/datum.js';
import { DataTypeError, UnsupportedOperationError } from '../types/errors.js';
import type { RunContext } from './backend.js';

/** The name of the engine's function, a template with `{0}`, `{1}`…, a function of the arguments' SQL, or null to refuse. */
export type DialectRule =
  string | ((args: readonly string[], options: Readonly<Record<string, unknown>>) => string) | null;

/** Besides these, it takes any capability and any other member of a `Dialect`, in place of that of the dialect it extends. */
export interface DialectDefinition extends Partial<Omit<Dialect, 'name' | 'basedOn' | 'label' | 'rules' | 'quote'>> {
  readonly name: string;
  /** The name of the dialect to start from. By default `standardDialect`. */
  readonly extends?: string;
  /** Short rules, by operation, which may be one of `defineOperation`. For an aggregate, only a function's name or null. */
  readonly rules?: Readonly<Record<string, DialectRule>>;
  /** Full rules for scalar operations. `undefined` refuses one. */
  readonly scalars?: Rules;
  /** Full rules for aggregates and analytic functions. `undefined` refuses one. */
  readonly aggregates?: AggregateRules;
  /** The character around a name, which is doubled inside it, or a function that quotes a name. */
  readonly quote?: string | Dialect['quote'];
  /** The engine's name for a type, such as `{ float64: 'DOUBLE' }`. `typeName` gives those of the others. */
  readonly typeNames?: Readonly<Record<string, string>>;
}

const OPTIONS = [
  ...Object.keys(standardDialect),
  ...(['extends', 'scalars', 'typeNames', 'fallbacks', 'workarounds', 'equalityKey', 'suffix'] as const),
  ...(['fetchesStored', 'readColumn', 'resultColumn', 'over', 'fasterWithCase'] as const),
] as (keyof DialectDefinition)[];

const CHOICES: { readonly [Name in keyof Capabilities]?: readonly Capabilities[Name][] } = {
  fullJoins: ['any', 'equality', 'none'],
  rangeFrames: ['any', 'fixed', 'integer'],
  javascriptFunctions: ['none', 'scalar', 'aggregate'],
  nullOrder: ['unknown', 'last', 'greatest', 'least'],
  stringEscapes: ['none', 'backslash'],
  placeholders: ['numbered', 'positional'],
};

function checkCapabilities(dialect: Dialect): void {
  for (const name of Object.keys(standardCapabilities) as (keyof Capabilities)[]) {
    const value = dialect[name];
    if (Array.isArray(standardCapabilities[name])) {
      if (!Array.isArray(value)) throw new DataTypeError(`${name} is a list of the names of aggregates.`);
      value.forEach(signatureOf);
      continue;
    }
    const { accepts, description } = oneOf(...(CHOICES[name] ?? [true, false]));
    if (!accepts(value)) throw new DataTypeError(`${name} is ${description}, but got: ${describeInput(value)}.`);
  }
}

const isScalar = (op: string): boolean => (signatureOf(op).role ?? 'scalar') === 'scalar';

const isFunctionName = (rule: DialectRule): rule is string => typeof rule === 'string' && /^[\w.]+$/.test(rule);

function scalarRule(rule: NonNullable<DialectRule>): Rule {
  if (isFunctionName(rule)) return named(rule);
  const write =
    typeof rule === 'function'
      ? rule
      : (args: readonly string[]): string =>
          (rule as string).replace(/\{(\d+)\}/g, (mark, index: string) => args[Number(index)] ?? mark);
  return (args, node) => loose(write(args.map(String), node.options));
}

/** The rules that a definition gives, short and full ones together. */
function rulesOf({ rules = {}, scalars = {}, aggregates = {} }: DialectDefinition): [Rules, AggregateRules] {
  const misplaced = Object.keys(scalars).find(op => !isScalar(op)) ?? Object.keys(aggregates).find(isScalar);
  if (misplaced)
    throw new DataTypeError(`The rule for ${misplaced} belongs in ${isScalar(misplaced) ? 'scalars' : 'aggregates'}.`);
  const ofScalars: Record<string, Rule | undefined> = {};
  const ofAggregates: Record<string, AggregateRule | undefined> = {};
  for (const [op, rule] of Object.entries(rules)) {
    if (isScalar(op)) ofScalars[op] = rule === null ? undefined : scalarRule(rule);
    else if (rule === null || isFunctionName(rule)) ofAggregates[op] = rule === null ? undefined : aggregateNamed(rule);
    else throw new DataTypeError(`The rule for the aggregate ${op} is a function's name, or null.`);
  }
  return [
    { ...ofScalars, ...scalars },
    { ...ofAggregates, ...aggregates },
  ];
}

/** Adds a dialect as a list of differences from another. `sb.toSql`, `sb.supports` and `compileSql` then take its name. */
export function defineDialect(definition: DialectDefinition): Dialect {
  const {
    name,
    extends: baseName,
    quote,
    typeNames = {},
    ...members
  } = checkOptions('defineDialect', definition, OPTIONS);
  const base = baseName === undefined ? standardDialect : dialectNamed(baseName);
  const [rules, aggregates] = rulesOf(definition);
  const { typeName = base.typeName } = members;
  // A rule for an aggregate that the base emulates is meant to be used.
  const isLeft = (op: AggregateName): boolean =>
    !base.emulatedAggregates.includes(op as EmulatedAggregate) || !(op in aggregates);
  const dialect: Dialect = {
    ...base,
    emulatedAggregates: base.emulatedAggregates.filter(isLeft),
    groupOnlyAggregates: base.groupOnlyAggregates.filter(isLeft),
    ...Object.fromEntries(Object.entries(members).filter(([, member]) => member !== undefined)),
    name: checkText("A dialect's name", name),
    label: name,
    basedOn: [base.name, base.label ?? base.name, ...(base.basedOn ?? [])],
    rules: { ...base.rules, ...rules },
    aggregates: { ...base.aggregates, ...aggregates },
    quote: typeof quote === 'string' ? text => quoteWith(quote, text) : (quote ?? base.quote),
    typeName: (type, context) => typeNames[type.name] ?? typeName(type, context),
  };
  checkCapabilities(dialect);
  registerDialect(dialect);
  return dialect;
}

export interface SqlPlan {
  readonly sql: string;
  /** The values for the placeholders, in their order. */
  values(context: RunContext): Datum[];
}

/** A dialect may bind a memtable as arrays, in a form that only its own backend can hand to a driver. */
const withLiteralRows = (dialect: Dialect): Dialect => ({
  ...inliningMemtables(dialect),
  source: (scan, context) => (scan.source.kind === 'memory' ? standardDialect : dialect).source(scan, context),
});

/** A query as SQL, for a backend's `compile`. Memtables are written into it. It refuses JavaScript functions. */
export function compileSql(query: Relation, dialect: string): SqlPlan {
  const { sql, bindings, needs } = compile(query, withLiteralRows(dialectNamed(dialect)), 'store');
  if (needs.length > 0)
    throw new UnsupportedOperationError(
      needs[0]!.kind === 'memtable' ? 'A memtable' : 'A JavaScript function',
      dialect,
    );
  return {
    sql,
    values: ({ params }) => bindings.map(binding => (binding.kind === 'param' ? params.get(binding)! : binding.value)),
  };
}
