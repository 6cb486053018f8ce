import type { Relation, ValueNode } from './nodes.js';
import { Has } from './nodes.js';
import { withChildren } from './values.js';

/** Each node that `childrenOf` reaches, once, children before their parents. */
export function postOrder<Node>(roots: readonly Node[], childrenOf: (node: Node) => readonly Node[]): Node[] {
  const order: Node[] = [];
  const seen = new Set<Node>();
  const parents: Node[] = [];
  const lists = [roots];
  const positions = [0];
  while (lists.length > 0) {
    const top = lists.length - 1;
    if (positions[top]! < lists[top]!.length) {
      const node = lists[top]![positions[top]!++]!;
      if (seen.has(node)) continue;
      seen.add(node);
      parents.push(node);
      lists.push(childrenOf(node));
      positions.push(0);
    } else {
      lists.pop();
      positions.pop();
      if (top > 0) order.push(parents.pop()!);
    }
  }
  return order;
}

/** Every relation at or below `root`, those of subqueries included, children first. */
export function relationsIn(root: Relation): Relation[] {
  // A chain cannot reach a relation twice.
  const chain = [root];
  let last = root;
  while (last.children.length === 1) chain.push((last = last.children[0]!));
  return last.children.length === 0 ? chain.reverse() : postOrder([root], relation => relation.children);
}

/** Most values are this shallow and this few. Recursion and a list serve them better than stacks and a set. */
const SHALLOW = 6;
const FEW = 40;

/** Adds to `found` what `valuesIn` gives, unless the values are too deep or too many. */
function gatherFew(values: readonly ValueNode[], mask: number | undefined, found: ValueNode[]): boolean {
  for (const value of values) {
    if ((mask !== undefined && !(value.flags & mask)) || found.includes(value)) continue;
    if (value.depth > SHALLOW || (value.depth > 1 && !gatherFew(value.children, mask, found))) return false;
    if (found.push(value) > FEW) return false;
  }
  return true;
}

/** The values at or below `roots` that have one of the bits of `mask`, children first. */
export function valuesIn(roots: readonly ValueNode[], mask?: number): ValueNode[] {
  const few: ValueNode[] = [];
  if (gatherFew(roots, mask, few)) return few;
  if (mask === undefined) return postOrder(roots, value => value.children);
  const marked = (value: ValueNode): boolean => (value.flags & mask) !== 0;
  return postOrder(roots.filter(marked), value => value.children.filter(marked));
}

/** Whether a value reads the argument of a lambda that encloses it. */
export function hasFreeVariable(value: ValueNode): boolean {
  const parts = valuesIn([value], Has.variable);
  const bound = new Set<ValueNode>(parts.flatMap(part => (part.kind === 'lambda' ? part.variables : [])));
  return parts.some(part => part.kind === 'variable' && !bound.has(part));
}

export interface Folder<Result> {
  /** Called on the way down. A result stands for the whole subtree, which is then not visited. */
  readonly enter?: ((value: ValueNode) => Result | undefined) | undefined;
  leave(value: ValueNode, children: Result[]): Result;
}

interface Memo<Result> {
  get(value: ValueNode): Result | undefined;
  set(value: ValueNode, result: Result): void;
}

/** Computes a result for a value from those of its children. `memo` may be shared between roots. */
export function foldValue<Result>(root: ValueNode, folder: Folder<Result>, memo: Memo<Result> = new Map()): Result {
  const open: ValueNode[] = [];
  const gathered: Result[][] = [];
  let next = root;
  for (;;) {
    let result = memo.get(next);
    if (result === undefined) {
      result = folder.enter?.(next);
      if (result === undefined && next.children.length > 0) {
        open.push(next);
        gathered.push([]);
        next = next.children[0]!;
        continue;
      }
      memo.set(next, (result ??= folder.leave(next, [])));
    }
    for (;;) {
      const parent = open[open.length - 1];
      if (!parent) return result;
      const results = gathered[gathered.length - 1]!;
      if (results.push(result) < parent.children.length) {
        next = parent.children[results.length]!;
        break;
      }
      open.pop();
      gathered.pop();
      memo.set(parent, (result = folder.leave(parent, results)));
    }
  }
}

/** Like `foldValue`, for a fold that may visit a shared node again. Most values are shallow, and need no bookkeeping. */
export function foldTree<Result>(root: ValueNode, folder: Folder<Result>): Result {
  if (root.depth > SHALLOW) return foldValue(root, folder);
  const entered = folder.enter?.(root);
  if (entered !== undefined) return entered;
  const results = new Array<Result>(root.children.length);
  for (let index = 0; index < results.length; index++) results[index] = foldTree(root.children[index]!, folder);
  return folder.leave(root, results);
}

export interface Rewriter {
  /** Called on the way down. A result replaces the whole subtree; return the value itself to skip it. */
  enter?(value: ValueNode): ValueNode | undefined;
  /** Called on the way up, with the children already replaced. */
  leave?(value: ValueNode, original: ValueNode): ValueNode | undefined;
}

/** A function that rewrites values. Nodes shared between its calls stay shared. */
export function valueRewriter({ enter, leave }: Rewriter): (value: ValueNode) => ValueNode {
  const memo = new ValueMemo();
  const finish = (value: ValueNode, children: readonly ValueNode[]): ValueNode => {
    const rebuilt = sameItems(children, value.children) ? value : withChildren(value, children);
    return leave?.(rebuilt, value) ?? rebuilt;
  };
  const rewrite = (value: ValueNode): ValueNode => {
    if (value.depth > SHALLOW) return foldValue(value, { enter, leave: finish }, memo);
    let result = memo.get(value);
    if (result) return result;
    result = enter?.(value);
    if (result === value) return value;
    memo.set(value, (result ??= finish(value, value.children.map(rewrite))));
    return result;
  };
  return rewrite;
}

/** A map that is two lists while it is small. */
class ValueMemo {
  private readonly keys: ValueNode[] = [];
  private readonly results: ValueNode[] = [];
  private rest: Map<ValueNode, ValueNode> | undefined;

  get(key: ValueNode): ValueNode | undefined {
    const index = this.keys.indexOf(key);
    return index < 0 ? this.rest?.get(key) : this.results[index];
  }

  set(key: ValueNode, result: ValueNode): void {
    if (this.keys.length < FEW) this.results[this.keys.push(key) - 1] = result;
    else (this.rest ??= new Map()).set(key, result);
  }
}

export function sameItems<Item>(left: readonly Item[], right: readonly Item[]): boolean {
  if (left.length !== right.length) return false;
  for (let index = 0; index < left.length; index++) if (left[index] !== right[index]) return false;
  return true;
}
