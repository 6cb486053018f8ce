import type { Outer, Relation, Subquery, ValueNode } from '../ir/nodes.js';
import { Has } from '../ir/nodes.js';
import { foldTree, valuesIn } from '../ir/traverse.js';
import type { Udf } from '../ir/udf.js';
import type { StatementContext } from './context.js';
import type { Placement } from './dialect.js';
import type { Sql } from './fragment.js';
import { inputTerm, isConstant } from './plan/terms.js';
import type { Computed, Reference, Term } from './plan/tree.js';
import { writeAggregate, writeSimple } from './rules/lookup.js';
import { CallSite } from './site.js';

/** What the SELECT around a value supplies. */
export interface Surroundings {
  reference(term: Reference): Sql;
  /** The text of a subquery, in parentheses. */
  subquery(relation: Relation, form: Subquery['form']): Sql;
}

/** Writes terms by the dialect's rules. */
export class ValueWriter {
  private outers: ReadonlyMap<Outer, Sql> = new Map();
  private hasUdfs = false;

  constructor(private readonly context: StatementContext) {}

  write(term: Term, around: Surroundings, isCondition = false): Sql {
    if (term.kind === 'reference') return around.reference(term);
    const place: Placement = {
      condition: isCondition ? term.value : undefined,
      isConstant: value => isConstantIn(value, term),
    };
    return foldTree<Sql>(term.value, {
      enter: term.value.flags & Has.variable ? this.context.noteVariables : undefined,
      leave: (value, children) => {
        this.context.place = place;
        const sql = this.node(value, children, term, around);
        const callsUdf = isJavaScript(value) || (this.hasUdfs && children.some(child => child.facts.callsUdf));
        this.hasUdfs ||= callsUdf;
        return callsUdf ? sql.with({ callsUdf }) : sql;
      },
    });
  }

  private node(value: ValueNode, children: Sql[], term: Computed, around: Surroundings): Sql {
    const { context } = this;
    switch (value.kind) {
      case 'column':
        return this.write(inputTerm(value, term.left, term.right), around);
      case 'aggregate':
      case 'window': {
        const site = new CallSite(value, children, index => isConstantIn(value.children[index]!, term), context);
        return writeAggregate(children.slice(0, site.node.args.length), site, context);
      }
      case 'param':
        return context.placeholder(value);
      case 'outer':
        return this.outers.get(value)!;
      case 'subquery':
        return this.subquery(value, children, around);
      default:
        return writeSimple(value, children, context);
    }
  }

  private subquery(node: Subquery, children: readonly Sql[], around: Surroundings): Sql {
    const enclosing = this.outers;
    const args = children.slice(node.needle ? 1 : 0);
    this.outers = new Map(node.relation.outers.map((slot, index) => [slot, args[index]!]));
    const query = around.subquery(node.relation, node.form);
    this.outers = enclosing;
    return this.context.dialect.subquery(node, query, node.needle && children[0], this.context);
  }
}

function isJavaScript(value: ValueNode): boolean {
  const applied = value.kind === 'window' ? value.fn : value;
  if (applied.kind !== 'call' && applied.kind !== 'aggregate') return false;
  return (applied.op === 'udf' || applied.op === 'aggregateUdf') && 'run' in (applied.options.udf as Udf).body;
}

function isConstantIn(value: ValueNode, term: Computed): boolean {
  if (value.flags & (Has.volatile | Has.subquery | Has.variable)) return false;
  return valuesIn([value], Has.column).every(
    node => node.kind !== 'column' || isConstant(inputTerm(node, term.left, term.right)),
  );
}
