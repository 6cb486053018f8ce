import { column, columnsOf } from '../../../ir/leaves.js';
import type { Column, Join, Relation, ValueNode } from '../../../ir/nodes.js';
import { Has } from '../../../ir/nodes.js';
import { join, project } from '../../../ir/relations.js';
import { valuesIn } from '../../../ir/traverse.js';
import { columnRewriter, isEquality, linksOf } from './analysis.js';

const MAX_REORDERED = 16;

/** A chain of inner joins as its tables and conditions. A column's name starts with the number of its table. */
interface Chain {
  readonly tables: readonly Relation[];
  readonly conditions: readonly ValueNode[];
  readonly outputs: ReadonlyMap<string, ValueNode>;
}

const isInner = (node: Relation): node is Join => node.kind === 'join' && node.how === 'inner';
const hasKey = (conditions: readonly ValueNode[]): boolean => conditions.flatMap(linksOf).some(isEquality);
const tableOf = (name: string): number => parseInt(name);

function flatten(joins: readonly Join[]): Chain {
  const tables: Relation[] = [];
  const conditions: ValueNode[] = [];
  const addTable = (table: Relation): Map<string, ValueNode> => {
    const { names } = table.schema;
    const renamed = names.map(name => `${tables.length}.${name}`);
    tables.push(project(table, renamed, columnsOf(table)));
    return new Map(columnsOf(tables.at(-1)!).map((value, index) => [names[index]!, value]));
  };
  let outputs = addTable(joins[0]!.left);
  for (const node of joins) {
    const sides = { left: outputs, right: addTable(node.right) };
    const rename = columnRewriter((name, side) => sides[side].get(name)!);
    conditions.push(...node.on.map(rename));
    outputs = new Map(node.columns.map((value, index) => [node.schema.names[index]!, rename(value)]));
  }
  return { tables, conditions, outputs };
}

/** Joins stay in the order in which they are written, except that a table waits until an equality links it. */
export function postponeCrossJoins(top: Relation): Relation | undefined {
  const joins: Join[] = [];
  for (let node = top; isInner(node) && joins.length < MAX_REORDERED; node = node.left) joins.unshift(node);
  if (joins.length < 2 || !hasKey(joins.at(-1)!.on) || joins.every(node => hasKey(node.on))) return undefined;

  const { tables, conditions, outputs } = flatten(joins);
  const open = new Set(conditions);
  const waiting = new Set(tables.keys());
  const ready = (next: number): ValueNode[] =>
    [...open].filter(condition =>
      valuesIn([condition], Has.column).every(
        node => node.kind !== 'column' || tableOf(node.name) === next || !waiting.has(tableOf(node.name)),
      ),
    );
  const conditionsFor = (next: number): ValueNode[] =>
    ready(next).map(
      columnRewriter((name, _, { type }) => column(name, type, tableOf(name) === next ? 'right' : 'left')),
    );
  let result = tables[0]!;
  waiting.delete(0);
  while (waiting.size > 0) {
    const next = [...waiting].find(table => hasKey(conditionsFor(table))) ?? [...waiting][0]!;
    const columns: Column[] = [...columnsOf(result), ...columnsOf(tables[next]!, 'right')];
    const names = columns.map(({ name }) => name);
    result = join('inner', result, tables[next]!, conditionsFor(next), names, columns);
    for (const condition of ready(next)) open.delete(condition);
    waiting.delete(next);
  }
  return project(result, [...outputs.keys()], [...outputs.values()]);
}
