import { checkOptions, checkText } from '../api/options.js';
import type { Relation } from '../ir/nodes.js';
import { signatureOf } from '../ir/operations/index.js';
import { compile } from '../sql/compile.js';
import type { AggregateRule, Dialect, Rule } from '../sql/dialect.js';
import { dialectNamed, registerDialect } from '../sql/dialects/index.js';
import { loose } from '../sql/fragment.js';
import { quoteWith } from '../sql/names.js';
import { aggregateNamed } from '../sql/rules/aggregate.js';
import { named } from '../sql/rules/operands.js';
import { standardDialect } from '../sql/standard.js';
import type { Datum } from '../types/datum.js';
import { DataTypeError, UnsupportedOperationError } from '../types/errors.js';
import type { RunContext } from './backend.js';

/** The name of the engine's function, a template with `{0}`, `{1}`…, a function of the arguments' SQL, or null to refuse. */
export type DialectRule =
  string | ((args: readonly string[], options: Readonly<Record<string, unknown>>) => string) | null;

export interface DialectDefinition {
  readonly name: string;
  /** The dialect to start from. By default plain standard SQL, which has no casts and few calendar functions. */
  readonly extends?: string;
  /** By operation. For an aggregate, only a function's name or null. */
  readonly rules?: Readonly<Record<string, DialectRule>>;
  /** The character around a name, which is doubled inside it. */
  readonly quote?: string;
  /** The engine's name for a type, such as `{ float64: 'DOUBLE' }`. */
  readonly typeNames?: Readonly<Record<string, string>>;
  readonly limit?: (count: number | null, offset: number) => string;
  /** `$1` or `?`. */
  readonly placeholders?: 'numbered' | 'positional';
}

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

/** Adds a dialect as a short list of differences from another. `sb.toSql`, `sb.supports` and `compileSql` then take its name. */
export function defineDialect(definition: DialectDefinition): void {
  const {
    name,
    rules = {},
    quote,
    typeNames = {},
    limit,
    placeholders,
  } = checkOptions('defineDialect', definition, [
    'name',
    'extends',
    'rules',
    'quote',
    'typeNames',
    'limit',
    'placeholders',
  ]);
  const base = definition.extends === undefined ? standardDialect : dialectNamed(definition.extends);
  const scalars = { ...base.rules } as Record<string, Rule | undefined>;
  const aggregates = { ...base.aggregates } as Record<string, AggregateRule | undefined>;
  for (const [op, rule] of Object.entries(rules)) {
    if ((signatureOf(op).role ?? 'scalar') === 'scalar') scalars[op] = rule === null ? undefined : scalarRule(rule);
    else if (rule === null || isFunctionName(rule)) aggregates[op] = rule === null ? undefined : aggregateNamed(rule);
    else throw new DataTypeError(`The rule for the aggregate ${op} is a function's name, or null.`);
  }
  const dialect: Dialect = {
    ...base,
    name: checkText("A dialect's name", name),
    label: name,
    basedOn: [base.name, base.label ?? base.name, ...(base.basedOn ?? [])],
    rules: scalars,
    aggregates,
    quote: quote === undefined ? base.quote : text => quoteWith(quote, text),
    typeName: (type, context) => typeNames[type.name] ?? base.typeName(type, context),
    limit: limit ?? base.limit,
    placeholders: placeholders ?? base.placeholders,
  };
  registerDialect(dialect);
}

export interface SqlPlan {
  readonly sql: string;
  /** The values for the placeholders, in their order. */
  values(context: RunContext): Datum[];
}

/** A query as SQL, for a backend's `compile`. It refuses memtables and JavaScript functions, which the engine cannot see. */
export function compileSql(query: Relation, dialect: string): SqlPlan {
  const { sql, bindings, needs } = compile(query, dialectNamed(dialect), 'store');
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
