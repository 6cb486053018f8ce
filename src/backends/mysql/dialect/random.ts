import type { Call, Relation, ValueNode } from '../../../ir/nodes.js';
import { Has } from '../../../ir/nodes.js';
import { valuesIn } from '../../../ir/traverse.js';
import type { Context, Rule, Rules } from '../../../sql/dialect.js';
import type { Sql } from '../../../sql/fragment.js';
import { fn, infix } from '../../../sql/fragment.js';
import { isMariaDb } from './engine.js';

function sharesRandomRows(relations: readonly Relation[]): boolean {
  const read = relations.flatMap(({ children }) => children.filter(child => child.volatile));
  return new Set(read).size < read.length;
}

/** MariaDB computes a common table afresh for each reader, which would draw other values for each. */
const drawsTwice = (context: Context): boolean => isMariaDb(context) && context.survey(sharesRandomRows);

const drawsIn = (relations: readonly Relation[]): ValueNode[] =>
  valuesIn(
    relations.flatMap(node => node.values),
    Has.volatile,
  );

/** A sequence that is the same for every reader of the node within one run of the statement. */
function repeatable(node: Call, part: number, context: Context): Sql {
  const place = context.text(`${context.survey(drawsIn).indexOf(node)}.${part}`);
  return fn('RAND', fn('CRC32', fn('MD5', fn('CONCAT', 'NOW(6)', 'CONNECTION_ID()', place))));
}

const uuid: Rule = (_, node, context) => {
  let part = 0;
  const digits = (count: number): Sql =>
    fn(
      'LEFT',
      drawsTwice(context) ? fn('MD5', repeatable(node, part++, context)) : fn('LOWER', 'HEX(RANDOM_BYTES(6))'),
      count,
    );
  const variant = fn('SUBSTR', "'89ab'", infix(infix(fn('CONV', digits(1), 16, 10), '%', 4), '+', 1), 1);
  return fn('CONCAT', digits(8), "'-'", digits(4), "'-4'", digits(3), "'-'", variant, digits(3), "'-'", digits(12));
};

export const randomRules = {
  random: (_, node, context) => (drawsTwice(context) ? repeatable(node, 0, context) : fn('RAND')),
  uuid,
} satisfies Rules;
