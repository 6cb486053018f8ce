import type { RawQuery, Relation, Scan, ValueNode } from './nodes.js';
import { Has } from './nodes.js';
import { relationsIn, valuesIn } from './traverse.js';

/** A column where data enters an expression. */
export interface Origin {
  readonly leaf: Scan | RawQuery;
  readonly name: string;
}

type Feeds = ReadonlySet<Origin>;

/** For each column of a relation, the source columns that its values are computed from. Filters and joins only choose rows, so they add none. */
export function originsOf(root: Relation): Origin[][] {
  const known = new Map<Relation, readonly Feeds[]>();
  for (const node of relationsIn(root)) known.set(node, feedsOf(node, known));
  return known.get(root)!.map(feeds => [...feeds]);
}

function feedsOf(node: Relation, known: ReadonlyMap<Relation, readonly Feeds[]>): readonly Feeds[] {
  const [left, right] = node.inputs.map(input => known.get(input)!) as [readonly Feeds[], readonly Feeds[]];
  const trace = (root: ValueNode): Feeds => {
    const read = valuesIn([root], Has.column | Has.subquery).flatMap((value): Feeds[] => {
      if (value.kind === 'column')
        return [
          value.side === 'left'
            ? left[node.inputs[0]!.schema.indexOf(value.name)]!
            : right[node.inputs[1]!.schema.indexOf(value.name)]!,
        ];
      // A subquery's slots are filled by its arguments, which are traced as its children.
      return value.kind === 'subquery' && value.form !== 'exists' ? [known.get(value.relation)![0]!] : [];
    });
    return union(read);
  };
  switch (node.kind) {
    case 'scan':
      return node.schema.names.map(name => new Set([{ leaf: node, name }]));
    case 'rawQuery': {
      // SQL text is opaque, so any column of its tables may feed any of its own.
      const below = union(node.inputs.flatMap(input => known.get(input)!));
      return node.schema.names.map(name => new Set([{ leaf: node, name }, ...below]));
    }
    case 'project':
    case 'aggregation':
      return node.values.map(trace);
    case 'join':
      return node.columns.map(trace);
    case 'setOp':
      return node.op === 'difference' ? left : left.map((feeds, index) => union([feeds, right[index]!]));
    case 'unnest':
      return node.offset === undefined ? left : [...left, left[node.schema.indexOf(node.name)]!];
    default:
      return left;
  }
}

const union = (sets: readonly Feeds[]): Feeds =>
  sets.length === 1 ? sets[0]! : new Set(sets.flatMap(set => [...set]));
