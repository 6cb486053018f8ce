import { equalNodes } from '../../../ir/equality.js';
import { column } from '../../../ir/leaves.js';
import type { Column, Join, Project, Relation, ValueNode } from '../../../ir/nodes.js';
import { Has } from '../../../ir/nodes.js';
import { rebuild, replaceSubqueries } from '../../../ir/rebuild.js';
import { filter, join } from '../../../ir/relations.js';
import { postOrder, valuesIn } from '../../../ir/traverse.js';
import { columnRewriter, isEquality, isGuarded, linksOf, repeated, sideOf } from './analysis.js';

/** Moving more than this through a long chain would take time that grows with its square. */
const MAX_MOVING = 64;

const PER_RELATION = Has.window | Has.volatile;

/** What becomes of a relation and of the predicates that arrive at it from above. */
interface Placement {
  /** The predicates that go on to each input. */
  readonly down: readonly (readonly ValueNode[])[];
  /** Those that are tested on its result. */
  readonly after: readonly ValueNode[];
  /** A join's conditions. */
  readonly on?: readonly ValueNode[];
  /** Whether the relation is a filter whose own predicates are among the others. */
  readonly dissolved?: boolean;
}

/** Moves predicates down to the joins that can use them as conditions, and into the sides of those joins. */
export function pushDownPredicates(root: Relation): Relation {
  // Subqueries come before inputs, so that one is rebuilt before any place that its predicate can move to.
  const relations = postOrder([root], relation => relation.children.toReversed());
  const shared = repeated(relations.map(relation => relation.children));
  const worthReaching = new Set<Relation>();
  for (const node of relations) {
    const passesOn = (node.kind === 'project' || node.kind === 'filter') && !(node.flags & Has.window);
    const wants = node.kind === 'join' || (node.kind === 'filter' && node.flags & Has.outer);
    if (!shared.has(node) && (wants || (passesOn && worthReaching.has(node.input)))) worthReaching.add(node);
  }

  const arriving = new Map<Relation, readonly ValueNode[]>();
  const placements = new Map<Relation, Placement>();
  for (const node of relations.toReversed()) {
    const placement = place(node, arriving.get(node) ?? [], input => worthReaching.has(input));
    placements.set(node, placement);
    node.inputs.forEach((input, index) => worthReaching.has(input) && arriving.set(input, placement.down[index] ?? []));
  }

  const rebuilt = new Map<Relation, Relation>();
  const current = (values: readonly ValueNode[]): readonly ValueNode[] =>
    replaceSubqueries(values, subquery => rebuilt.get(subquery.relation)!);
  for (const node of relations) {
    const { down, after, on, dissolved } = placements.get(node)!;
    const inputs = node.inputs.map((input, index) =>
      filtered(rebuilt.get(input)!, worthReaching.has(input) ? [] : current(down[index] ?? [])),
    );
    const [left, right] = inputs as [Relation, Relation];
    let result = left;
    if (node.kind === 'join') result = join(node.how, left, right, current(on!), node.schema.names, node.columns);
    else if (!dissolved) result = rebuild(node, inputs, current(node.values));
    rebuilt.set(node, filtered(result, current(after)));
  }
  return rebuilt.get(root)!;
}

const isCorrelated = (predicate: ValueNode): boolean => (predicate.flags & Has.outer) !== 0;

/** What does not depend on an enclosing query is tested first, and so only once. */
function filtered(input: Relation, predicates: readonly ValueNode[]): Relation {
  const firstCorrelated = predicates.findIndex(isCorrelated);
  const isEarly = (predicate: ValueNode, index: number): boolean =>
    !isCorrelated(predicate) && (!isGuarded(predicate) || firstCorrelated < 0 || index < firstCorrelated);
  const early = predicates.filter(isEarly);
  const stages = [
    [...early.filter(predicate => !isGuarded(predicate)), ...early.filter(isGuarded)],
    predicates.filter((predicate, index) => !isEarly(predicate, index)),
  ];
  return stages.reduce((relation, stage) => (stage.length > 0 ? filter(relation, stage) : relation), input);
}

function place(
  node: Relation,
  arriving: readonly ValueNode[],
  isWorthReaching: (input: Relation) => boolean,
): Placement {
  if (node.kind === 'join') return placeAtJoin(node, arriving);
  if (arriving.length <= MAX_MOVING) {
    if (node.kind === 'project') return placeAtProject(node, arriving);
    if (node.kind === 'filter' && !(node.flags & PER_RELATION)) {
      const all = [...node.values, ...arriving];
      return isWorthReaching(node.input)
        ? { down: [all], after: [], dissolved: true }
        : { down: [], after: all, dissolved: true };
    }
  }
  return { down: [], after: arriving };
}

function placeAtProject({ schema, values }: Project, arriving: readonly ValueNode[]): Placement {
  const sourceOf = (name: string): ValueNode => values[schema.indexOf(name)]!;
  const moves = (predicate: ValueNode): boolean =>
    !isGuarded(predicate) &&
    valuesIn([predicate], Has.column).every(node => node.kind !== 'column' || sourceOf(node.name).kind === 'column');
  return {
    down: [arriving.filter(moves).map(columnRewriter(sourceOf))],
    after: arriving.filter(predicate => !moves(predicate)),
  };
}

function placeAtJoin({ how, on, schema, columns }: Join, arriving: readonly ValueNode[]): Placement {
  const down = { left: [] as ValueNode[], right: [] as ValueNode[] };
  const [conditions, after]: [ValueNode[], ValueNode[]] = [[], []];
  const asInput = columnRewriter((name, _, { type }) => column(name, type));
  /** Sends a predicate into the one side that it reads, if that is among `sides`. */
  const descends = (predicate: ValueNode, sides: readonly string[]): boolean => {
    const side = sideOf(predicate);
    if (!sides.includes(side) || isCorrelated(predicate) || isGuarded(predicate)) return false;
    return down[side as Column['side']].push(asInput(predicate)) > 0;
  };
  for (const predicate of on.flatMap(withCommonFactors)) {
    if (!descends(predicate, SIDES[how].conditions)) conditions.push(predicate);
  }
  const asCondition = columnRewriter(name => columns[schema.indexOf(name)]!);
  for (const predicate of arriving.flatMap(withCommonFactors)) {
    const condition = asCondition(predicate);
    if (descends(condition, SIDES[how].filters)) continue;
    const fits = how === 'inner' && !(condition.flags & (Has.outer | Has.subquery));
    if (fits && (!isGuarded(condition) || linksOf(condition).some(isEquality))) conditions.push(condition);
    else after.push(predicate);
  }
  return { down: [down.left, down.right], on: conditions, after };
}

/** The sides that a join's own conditions, and the filters above it, can move into. */
const SIDES: Readonly<Record<Join['how'], Record<'conditions' | 'filters', readonly string[]>>> = {
  inner: { conditions: ['left', 'right'], filters: ['left', 'right'] },
  left: { conditions: ['right'], filters: ['left'] },
  right: { conditions: ['left'], filters: ['right'] },
  outer: { conditions: [], filters: [] },
  semi: { conditions: ['left', 'right'], filters: ['left'] },
  anti: { conditions: ['right'], filters: ['left'] },
};

function operandsOf(op: 'and' | 'or', root: ValueNode): ValueNode[] {
  const splits = (value: ValueNode): boolean => value.kind === 'call' && value.op === op;
  return postOrder([root], value => (splits(value) ? value.children : [])).filter(value => !splits(value));
}

/** A predicate, after what every branch of its OR requires: there an equality can be hashed. */
function withCommonFactors(predicate: ValueNode): ValueNode[] {
  const [first, ...others] = operandsOf('or', predicate).map(branch => operandsOf('and', branch));
  if (others.length === 0) return [predicate];
  const isCommon = (factor: ValueNode): boolean =>
    !isGuarded(factor) && others.every(branch => branch.some(other => equalNodes(factor, other)));
  return [...first!.filter(isCommon), predicate];
}
