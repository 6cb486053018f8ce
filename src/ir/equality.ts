import { Schema } from '../types/schema.js';
import type { Relation, ValueNode } from './nodes.js';
import { Has } from './nodes.js';

/** Properties that follow from the others, or that no backend reads. */
const DERIVED = new Set(['children', 'flags', 'depth', 'volatile', 'native', 'origin']);
/** Properties that hold an object with an identity of its own. */
const BY_IDENTITY = new Set(['type', 'owner', 'udf']);

/** Whether two graphs say the same thing. Linear in their size. */
export function equalNodes(left: ValueNode | Relation, right: ValueNode | Relation): boolean {
  const compared = new Map<object, Set<object>>();
  const draws = [new Set<object>(), new Set<object>()] as const;
  const pending: [unknown, unknown][] = [[left, right]];
  for (let pair = pending.pop(); pair; pair = pending.pop()) {
    const [a, b] = pair;
    if (Object.is(a, b)) continue;
    if (typeof a !== 'object' || typeof b !== 'object' || !a || !b) return false;
    const partners = compared.get(a) ?? new Set();
    if (partners.has(b)) continue;
    compared.set(a, partners.add(b));
    if (isDraw(a)) {
      // Two random values are never the same value, but two queries are the same if theirs pair off.
      if (!('schema' in left) || draws[0].has(a) || draws[1].has(b)) return false;
      draws[0].add(a);
      draws[1].add(b);
    }
    if (a instanceof Schema) {
      if (!(b instanceof Schema) || !a.equals(b)) return false;
    } else if (a instanceof Map) {
      if (!(b instanceof Map)) return false;
      pending.push([[...a], [...b]]);
    } else if (!pushProperties(a as Record<string, unknown>, b as Record<string, unknown>, pending)) return false;
  }
  return true;
}

const isDraw = (node: object): boolean =>
  Object.isFrozen(node) && (node as ValueNode).depth === 1 && Boolean((node as ValueNode).flags & Has.volatile);

function pushProperties(
  a: Record<string, unknown>,
  b: Record<string, unknown>,
  pending: [unknown, unknown][],
): boolean {
  const keys = Object.keys(a);
  if (keys.length !== Object.keys(b).length) return false;
  const isNode = 'flags' in a && 'children' in a && Object.isFrozen(a);
  const isSource = 'owner' in a && 'kind' in a;
  for (const key of keys) {
    if (!Object.hasOwn(b, key)) return false;
    if ((isNode || isSource) && DERIVED.has(key)) continue;
    if (isSource && a.kind === 'memory' && key === 'name') continue;
    if (!BY_IDENTITY.has(key)) pending.push([a[key], b[key]]);
    else if (a[key] !== b[key]) return false;
  }
  return true;
}
