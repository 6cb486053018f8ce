import type { ValueNode } from '../../../ir/nodes.js';
import { types } from '../../../types/data-type.js';
import { commonType } from '../../../types/promotion.js';
import type { Args, Context, Rule, Rules } from '../../../sql/dialect.js';
import type { Sql } from '../../../sql/fragment.js';
import { and, atom, cast, fn, infix, isNull, when } from '../../../sql/fragment.js';
import { pairsSides } from '../../../sql/lower/columns.js';
import { genericRules } from '../../../sql/rules/generic.js';
import { rulesFor } from '../../../sql/rules/lookup.js';
import { mapArgs, named } from '../../../sql/rules/operands.js';
import { concatenation } from '../../../sql/rules/string.js';
import { indexedEquality } from './columns.js';
import { equatable, sortable, sortsByKey } from './nested-values.js';

function equatables(args: Args, values: readonly ValueNode[], context: Context): Args {
  // jsonb has lost the order of its keys, so what it is compared with must lose it too.
  if (values[0]!.type.kind === 'json' && args.some(arg => arg.facts.stored))
    return mapArgs(args, arg => cast(arg.facts.stored ?? arg, 'JSONB'));
  return mapArgs(args, (arg, index) => equatable(arg, values[index]!.type, context));
}

const equality =
  (rule: Rule): Rule =>
  (args, node, context) =>
    rule(equatables(args, node.args, context), node, context);

const indexed =
  (rule: Rule): Rule =>
  (args, node, context) =>
    indexedEquality(args, node.args, equality(rule)(args, node, context), context);

/** One operand's collation decides a comparison of texts. */
const ordering =
  (rule: Rule): Rule =>
  (args, node, context) => {
    const keys = args.map((arg, index) => {
      const { type } = node.args[index]!;
      return index === 0 || sortsByKey(type) ? sortable(arg, type, context) : arg;
    });
    return rule(keys as unknown as Args, node, context);
  };

const extreme =
  (rule: Rule, operator: '<' | '>'): Rule =>
  (args, node, context) => {
    if (!sortsByKey(node.type)) return ordering(rule)(args, node, context);
    const name = context.freshName('v');
    const key = sortable(atom(name), node.type, context).text;
    const rows = args.map(arg => `(${arg.text})`).join(', ');
    const direction = operator === '>' ? ' DESC NULLS LAST' : '';
    return atom(`(SELECT ${name} FROM (VALUES ${rows}) AS ${name}(${name}) ORDER BY ${key}${direction} LIMIT 1)`);
  };

/** A join can hash an equality of arrays, in which NULL equals NULL, but not IS NOT DISTINCT FROM. */
const identicalTo: Rule = (args, node, context) => {
  const [left, right] = node.args as [ValueNode, ValueNode];
  if (!(left.type.nullable || right.type.nullable) || !pairsSides(node))
    return equality(genericRules.identicalTo)(args, node, context);
  const [a, b] = equatables(args, node.args, context);
  const type = commonType(left.type, right.type)!;
  const wrap = (value: Sql): Sql => atom(`ARRAY[${(type.kind === 'json' ? value : context.cast(value, type)).text}]`);
  const same = infix(wrap(a), '=', wrap(b));
  return type.kind === 'array' ? and(same, infix(isNull(a), '=', isNull(b))) : same;
};

export const comparisonRules = {
  eq: indexed(genericRules.eq),
  isIn: indexed(genericRules.isIn),
  ne: equality(genericRules.ne),
  identicalTo,
  ...rulesFor(['lt', 'le', 'gt', 'ge', 'between'], op => ordering(genericRules[op])),
  greatest: extreme(named('GREATEST'), '>'),
  least: extreme(named('LEAST'), '<'),
  nullIf(args, node, context) {
    if (node.type.kind === 'json') return when(equality(genericRules.eq)(args, node, context), 'NULL', args[0]);
    const result = genericRules.nullIf(args, node, context);
    return node.args[0]!.type.name === node.type.name ? result : context.cast(result, node.type);
  },
  hash: ([text], _, context) =>
    context.cast(cast(concatenation([atom("'x'"), fn('LEFT', fn('md5', text), 13)]), 'BIT(52)'), types.int64),
  random: named('random'),
  uuid: named('gen_random_uuid'),
} satisfies Rules;
