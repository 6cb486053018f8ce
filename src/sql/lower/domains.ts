/** Evaluates a correlated relation for every set of its arguments at once. */
import { columnOf, columnsOf } from '../../ir/leaves.js';
import type { Aggregate, Aggregation, Column, Join, Limit, Relation, Subquery } from '../../ir/nodes.js';
import { rebuild } from '../../ir/rebuild.js';
import { aggregation, distinct, filter, join, pick, project } from '../../ir/relations.js';
import { postOrder, relationsIn, valueRewriter } from '../../ir/traverse.js';
import { call, window, withKeyValues } from '../../ir/values.js';
import type { Dialect } from '../dialect.js';
import { refusal } from '../dialect.js';
import { asNullableAs, identical, int64, joinColumns, orEmpty, unusedNames, withRowNumber } from './columns.js';

/**
 * The rows of a subquery's relation, or of `root` in its place, for each distinct set of the arguments that the rows
 * of `input` give it. Also gives the columns that hold those arguments, which follow the relation's own.
 */
export function forAllArguments(
  input: Relation,
  value: Subquery,
  dialect: Dialect,
  root = value.relation,
): [rows: Relation, keys: Column[]] {
  const slots = value.relation.outers;
  const keyNames = unusedNames('_outer', slots.length, relationsIn(root));
  const domain = distinct(project(input, keyNames, value.args));
  const keys = columnsOf(domain);
  const rightKeys = columnsOf(domain, 'right');
  const sameKeys = keys.map((key, index) => identical(key, rightKeys[index]!));
  const depends = (node: Relation): boolean => node.outers.some(slot => slots.includes(slot));
  const namesOf = (node: Relation): string[] => [...node.schema.names, ...keyNames];
  const done = new Map<Relation, Relation>();
  const spread = (node: Relation): Relation =>
    done.get(node) ?? join('inner', node, domain, [], namesOf(node), [...columnsOf(node), ...rightKeys]);
  const bind = valueRewriter({
    enter: part => (part.kind === 'outer' ? keys[slots.indexOf(part)] : undefined),
    leave: part =>
      part.kind === 'window' ? window(part.fn, { ...part, partitionBy: [...keys, ...part.partitionBy] }) : undefined,
  });

  const group = (node: Aggregation): Relation => {
    const { names } = node.schema;
    const measures = node.measures.map(bind) as Aggregate[];
    const groups = aggregation(
      spread(node.input),
      [...keyNames, ...names],
      [...keys, ...node.keys.map(bind)],
      measures,
    );
    if (node.keys.length > 0) return pick(groups, namesOf(node));
    // Without keys there is a row even for no rows.
    const [all, ...results] = joinColumns('left', domain, groups, sameKeys, names);
    return project(all, namesOf(node), [...results.map((result, index) => orEmpty(result, measures[index]!)), ...keys]);
  };

  const limitEach = (node: Limit): Relation => {
    const { input: sorted, count, offset } = node;
    const orderBy = sorted.kind === 'sort' ? withKeyValues(sorted.keys, sorted.values.map(bind)) : [];
    const rows = spread(sorted.kind === 'sort' ? sorted.input : sorted);
    const [numbered, position] = withRowNumber(rows, { partitionBy: keys, orderBy });
    const tests = [call('ge', [position, int64(offset)])];
    if (count !== null) tests.push(call('lt', [position, int64(offset + count)]));
    return pick(filter(numbered, tests), namesOf(node));
  };

  const pair = (node: Join): Relation => {
    const { how, columns } = node;
    const keepsRight = how === 'right' || how === 'outer';
    const isPaired = keepsRight || depends(node.right);
    const [left, right] = [spread(node.left), isPaired ? spread(node.right) : node.right];
    const on = [...(isPaired ? sameKeys : []), ...node.on.map(bind)];
    if (!keepsRight) return join(how, left, right, on, namesOf(node), [...columns, ...keys]);
    const others = unusedNames('_other', keys.length, [node]);
    const joined = join(how, left, right, on, [...namesOf(node), ...others], [...columns, ...keys, ...rightKeys]);
    const merged = keys.map((key, index) =>
      asNullableAs(call('coalesce', [columnOf(joined, key.name), columnOf(joined, others[index]!)]), key),
    );
    return project(joined, namesOf(node), [...columnsOf(joined).slice(0, columns.length), ...merged]);
  };

  const push = (node: Relation): Relation => {
    switch (node.kind) {
      case 'project':
        return project(spread(node.input), namesOf(node), [...node.values.map(bind), ...keys]);
      case 'aggregation':
        return group(node);
      case 'sort':
        return spread(node.input);
      case 'limit':
        return limitEach(node);
      case 'join':
        return pair(node);
      case 'rawQuery':
        throw refusal(dialect, 'Raw SQL over a correlated table');
      default:
        return pick(rebuild(node, node.inputs.map(spread), node.values.map(bind)), namesOf(node));
    }
  };
  for (const node of postOrder([root], relation => relation.inputs.filter(depends)))
    if (depends(node)) done.set(node, push(node));
  const rows = spread(root);
  return [rows, keyNames.map(name => columnOf(rows, name))];
}
