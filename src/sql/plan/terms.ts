import type { Column, ValueNode } from '../../ir/nodes.js';
import { Has } from '../../ir/nodes.js';
import { foldTree } from '../../ir/traverse.js';
import { weightOf } from '../weight.js';
import type { From, Outputs, Reference, Select, Term } from './tree.js';

/** Terms that must be computed exactly once, in the SELECT that they belong to. */
const PINNED = Has.window | Has.volatile | Has.subquery;
/** Past this a term is easier to read, and cheaper, under a name. */
const MAX_INLINED_WEIGHT = 30;

export function reference(from: From, name: string, expanded = 1, convert?: Reference['convert']): Reference {
  return { kind: 'reference', flags: Has.column, weight: 1, expanded, from, name, convert };
}

export function inputTerm(column: Column, left: Outputs, right: Outputs | undefined): Term {
  return (column.side === 'left' ? left : right!).get(column.name)!;
}

/** Values as terms over the outputs of their inputs. */
export class TermBuilder {
  /** The input terms that stand inside computed values. */
  readonly inlined = new Set<Term>();

  constructor(
    private readonly left: Outputs,
    private readonly right?: Outputs,
  ) {}

  build(value: ValueNode): Term {
    const { left, right } = this;
    if (value.kind === 'column') return inputTerm(value, left, right);
    let flags = value.flags & ~Has.column;
    let inherited = 0;
    const weight = foldTree<number>(value, {
      leave: (node, children) => {
        if (node.kind !== 'column') return weightOf(node, children);
        const term = inputTerm(node, left, right);
        this.inlined.add(term);
        flags |= term.flags;
        inherited = Math.max(inherited, term.expanded / term.weight);
        return term.weight;
      },
    });
    const expanded = inherited > 1 ? this.expand(value) : weight;
    return { kind: 'computed', flags, weight, expanded, value, left, right };
  }

  /** Builds a term that is used inside the SELECT, such as a condition or a key, even if it is a bare column. */
  use(value: ValueNode): Term {
    const term = this.build(value);
    if (value.kind === 'column') this.inlined.add(term);
    return term;
  }

  /** Whether every inlined term may be written where it is used. */
  get fits(): boolean {
    for (const term of this.inlined) if (term.flags & PINNED || term.weight > MAX_INLINED_WEIGHT) return false;
    return true;
  }

  /** Engines match a grouped SELECT's expressions to its keys by their text, which only a plain column survives. */
  fitsGroups(keys: readonly Term[]): boolean {
    return keys.every(key => !this.inlined.has(key) || (key.kind === 'reference' && !key.convert));
  }

  private expand(value: ValueNode): number {
    return foldTree<number>(value, {
      leave: (node, children) =>
        node.kind === 'column' ? inputTerm(node, this.left, this.right).expanded : weightOf(node, children),
    });
  }
}

export function outputFlags({ outputs }: Select): number {
  let flags = 0;
  for (const term of outputs.values()) flags |= term.flags;
  return flags;
}

/** Whether a term has one value for all rows. SQL reads some of those as positions in ORDER BY and GROUP BY. */
export const isConstant = (term: Term): boolean =>
  !(term.flags & (Has.column | Has.aggregate | Has.window | Has.volatile));
