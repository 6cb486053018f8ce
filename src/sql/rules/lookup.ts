import type { Call, ValueNode } from '../../ir/nodes.js';
import type { AggregateName, OperationName, ScalarName } from '../../ir/operations/index.js';
import type { Udf } from '../../ir/udf.js';
import { call } from '../../ir/values.js';
import type { DataType } from '../../types/data-type.js';
import type { StatementContext } from '../context.js';
import type { Args, Context, Rule, Site } from '../dialect.js';
import type { Sql } from '../fragment.js';

/** The rules of operations that users define. Each serves every dialect that has none of its own. */
export const extensionRules = new Map<string, Rule>();

interface InlineUdf extends Udf {
  readonly rule?: Rule;
}

/** A value that `rule` writes, for a pass that needs SQL which no operation stands for. */
export function ruleCall(rule: Rule, args: readonly ValueNode[], returns: DataType): ValueNode {
  const params = args.map(arg => arg.type);
  const body = { form: 'builtin', path: [] } as const;
  const udf: InlineUdf = { name: 'rule', id: 'rule', params, returns, decode: {}, nulls: 'pass', body, rule };
  return call('udf', args, { udf });
}

/** Writes a call, given the SQL of its arguments, by the dialect's rule for it. */
export function writeCall(args: readonly Sql[], node: Call, context: Context): Sql {
  const { op, options } = node;
  const { rules, fallbacks } = context.dialect;
  const own = Object.hasOwn(rules, op) ? rules[op as ScalarName] : (extensionRules.get(op) ?? fallbacks?.scalar);
  const rule = (op === 'udf' && (options.udf as InlineUdf).rule) || own || context.unsupported(op);
  return rule(args as Args, node, context);
}

/** The same for an aggregate or an analytic function. */
export function writeAggregate(args: readonly Sql[], site: Site, context: Context): Sql {
  const { op } = site.node;
  const { aggregates, fallbacks } = context.dialect;
  const rule = aggregates[op as AggregateName] ?? (op in aggregates ? undefined : fallbacks?.aggregate);
  return (rule ?? context.unsupported(op))(args as Args, site, context);
}

/** A rule for each of several operations. */
export const rulesFor = <Name extends OperationName, Made>(
  names: readonly Name[],
  make: (op: Name) => Made,
): Record<Name, Made> => Object.fromEntries(names.map(op => [op, make(op)])) as Record<Name, Made>;

/** Writes a value that needs nothing from the SELECT around it, given the SQL of its children. */
export function writeSimple(value: ValueNode, children: readonly Sql[], context: StatementContext): Sql {
  if (value.kind === 'call') return writeCall(children, value, context);
  if (value.kind === 'literal') return context.literal(value.value, value.type);
  if (value.kind === 'variable') return context.readVariable(value);
  return value.kind === 'lambda' ? children[0]! : context.unsupported(`An unbound ${value.kind}`);
}
