import type { Column, Field, Join, Relation, ValueNode } from '../ir/nodes.js';
import { postOrder } from '../ir/traverse.js';
import { IntegrityError } from '../types/errors.js';

/** Where a value of an earlier step arrives, unchanged, in a later one. */
export interface Descendant {
  readonly name: string;
  /** How many steps lie between. Of two paths, the shorter one wins. */
  readonly distance: number;
  /** Whether two paths of that length lead to different columns. */
  readonly ambiguous?: boolean;
}

const known = new WeakMap<ValueNode, WeakMap<Relation, Descendant | null>>();

/** The column of `relation` that carries `origin`: a column of an ancestor, or a random value that one holds. */
export function descendantOf(origin: ValueNode, relation: Relation): Descendant | undefined {
  const source = origin.kind === 'field' ? origin.relation : undefined;
  if (source === relation) return { name: (origin as Field).name, distance: 0 };
  const found = known.get(origin) ?? new WeakMap<Relation, Descendant | null>();
  known.set(origin, found);
  for (const node of postOrder([relation], node => (found.has(node) || node === source ? [] : node.inputs))) {
    if (found.has(node)) continue;
    let own: string | undefined;
    if (node === source) own = (origin as Field).name;
    else if (node.kind === 'project' && !source) own = node.schema.names[node.values.indexOf(origin)];
    const inputs = node.inputs.map(input => found.get(input));
    found.set(node, (own === undefined ? step(node, inputs[0], inputs[1]) : { name: own, distance: 0 }) ?? null);
  }
  return found.get(relation) ?? undefined;
}

type Found = Descendant | null | undefined;

function step(node: Relation, left: Found, right: Found): Found {
  switch (node.kind) {
    case 'project':
      return through(node, node.values, left, 'left');
    case 'aggregation':
      return through(node, node.keys, left, 'left');
    case 'join':
      return nearer(
        through(node, node.columns, left, 'left'),
        through(node, node.columns, right, 'right') ?? mergedKey(node, right),
      );
    case 'setOp':
    case 'rawQuery':
      return undefined;
    default:
      if (!left || (node.kind === 'unnest' && node.name === left.name)) return undefined;
      return { ...left, distance: left.distance + 1 };
  }
}

/** The column that an output only passes on. */
function carried(value: ValueNode | undefined): Column | undefined {
  if (value?.kind === 'call' && value.op === 'assumeNotNull') return carried(value.args[0]);
  return value?.kind === 'column' ? value : undefined;
}

const keyOf = ({ side, name }: Pick<Column, 'side' | 'name'>): string => `${side} ${name}`;
const positions = new WeakMap<readonly ValueNode[], Map<string, number>>();

/** For each input column, the first output that passes it on. */
function positionsIn(outputs: readonly ValueNode[]): Map<string, number> {
  let found = positions.get(outputs);
  if (!found) {
    found = new Map();
    for (let index = outputs.length - 1; index >= 0; index--) {
      const column = carried(outputs[index]);
      if (column) found.set(keyOf(column), index);
    }
    positions.set(outputs, found);
  }
  return found;
}

function through(node: Relation, outputs: readonly ValueNode[], from: Found, side: 'left' | 'right'): Found {
  if (!from) return undefined;
  const namesake = node.schema.has(from.name) ? carried(outputs[node.schema.indexOf(from.name)]) : undefined;
  const keepsName = namesake?.name === from.name && namesake.side === side;
  const name = keepsName
    ? from.name
    : node.schema.names[positionsIn(outputs).get(keyOf({ side, name: from.name })) ?? -1];
  return name === undefined ? undefined : { ...from, name, distance: from.distance + 1 };
}

/** An inner join keeps one copy of a key that both sides name alike, and that copy stands for both. */
function mergedKey(node: Join, right: Found): Found {
  const isKey = (value: ValueNode): boolean =>
    value.kind === 'call' &&
    value.op === 'eq' &&
    value.args.every(arg => arg.kind === 'column' && arg.name === right?.name);
  return node.how === 'inner' && node.on.some(isKey) ? through(node, node.columns, right, 'left') : undefined;
}

export function nearer<T extends Descendant>(left: T | null | undefined, right: T | null | undefined): T | undefined {
  if (!left || !right) return left ?? right ?? undefined;
  if (left.distance !== right.distance) return left.distance < right.distance ? left : right;
  return left.name === right.name ? left : { ...left, ambiguous: true };
}

export function ambiguousColumn(name: string): IntegrityError {
  return new IntegrityError(
    `The column ${JSON.stringify(name)} is on both sides of a join. Take it from the callback's argument instead.`,
  );
}
