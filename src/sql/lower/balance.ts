import { literal } from '../../ir/leaves.js';
import type { Call, Literal, ValueNode } from '../../ir/nodes.js';
import { valueRewriter, valuesIn } from '../../ir/traverse.js';
import { call } from '../../ir/values.js';
import { types } from '../../types/data-type.js';

const MAX_RUN_LENGTH = 32;

const isAssociative = (value: ValueNode): value is Call =>
  value.kind === 'call' &&
  (value.op === 'and' || value.op === 'or' || (value.op === 'add' && value.type.kind === 'int64'));

/** Regroups long chains of an associative operator, which engines would refuse as nested too deeply. */
export function balanceChains(root: ValueNode): ValueNode {
  const uses = new Map<ValueNode, number>();
  for (const value of valuesIn([root])) for (const child of value.children) uses.set(child, (uses.get(child) ?? 0) + 1);
  const continues = (parent: Call, link: ValueNode): link is Call =>
    isAssociative(link) && link.op === parent.op && uses.get(link) === 1;
  const links = new Set<ValueNode>();
  for (const value of valuesIn([root]))
    if (isAssociative(value) && continues(value, value.args[0]!)) links.add(value.args[0]);

  return valueRewriter({
    leave(value, original) {
      if (!isAssociative(original) || links.has(original)) return undefined;
      const operands: ValueNode[] = [];
      let link = value as Call;
      for (let model = original; links.has(model.args[0]!); model = model.args[0] as Call, link = link.args[0] as Call)
        operands.push(link.args[1]!);
      operands.push(link.args[1]!, link.args[0]!);
      return operands.length > MAX_RUN_LENGTH
        ? group(original.op, original.op === 'add' ? withConstantsSummed(operands.reverse()) : operands.reverse())
        : undefined;
    },
  })(root);
}

/** DuckDB gathers the constants of a sum in cubic time. */
function withConstantsSummed(operands: ValueNode[]): ValueNode[] {
  const isSmall = (value: ValueNode): value is Literal =>
    value.kind === 'literal' && value.type.kind === 'int32' && value.value !== null;
  const total = operands.filter(isSmall).reduce((sum, { value }) => sum + (value as number), 0);
  const others = operands.filter(value => !isSmall(value));
  return others.length < operands.length && Number.isSafeInteger(total)
    ? [...others, literal(total, types.int64)]
    : operands;
}

function group(op: string, operands: ValueNode[]): ValueNode {
  while (operands.length > 1) {
    const runs: ValueNode[] = [];
    for (let start = 0; start < operands.length; start += MAX_RUN_LENGTH) {
      runs.push(operands.slice(start, start + MAX_RUN_LENGTH).reduce((left, right) => call(op, [left, right])));
    }
    operands = runs;
  }
  return operands[0]!;
}
