import type { Call, Outer, Relation, Subquery, Value, Variable } from '../ir/nodes.js';
import { Has } from '../ir/nodes.js';
import type { AggregateName } from '../ir/operations/index.js';
import { foldTree, valuesIn } from '../ir/traverse.js';
import type { StatementContext } from './context.js';
import type { Args, Placement } from './dialect.js';
import type { Sql } from './fragment.js';
import { atom } from './fragment.js';
import { inputTerm, isConstant } from './plan/terms.js';
import type { Computed, Reference, Term } from './plan/tree.js';
import { writeCall } from './rules/lookup.js';
import { constantOf } from './rules/operands.js';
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
  private readonly positions = new Map<Variable, number>();

  constructor(private readonly context: StatementContext) {}

  write(term: Term, around: Surroundings, isCondition = false): Sql {
    if (term.kind === 'reference') return around.reference(term);
    const place: Placement = {
      condition: isCondition ? term.value : undefined,
      isConstant: value => isConstantIn(value, term),
    };
    return foldTree<Sql>(term.value, {
      enter: term.value.flags & Has.variable ? this.noteVariables : undefined,
      leave: (value, children) => {
        this.context.place = place;
        return this.node(value, children, term, around);
      },
    });
  }

  private readonly noteVariables = (value: Value): undefined => {
    if (value.kind === 'lambda')
      value.variables.forEach((variable, position) => this.positions.set(variable, position));
  };

  private node(value: Value, children: Sql[], term: Computed, around: Surroundings): Sql {
    const { context } = this;
    const { dialect } = context;
    switch (value.kind) {
      case 'column':
        return this.write(inputTerm(value, term.left, term.right), around);
      case 'literal':
        return context.literal(value.value, value.type);
      case 'call': {
        const sql = writeCall(children, value, context);
        return isNarrowerInSql(value) ? context.cast(sql, value.type) : sql;
      }
      case 'aggregate':
      case 'window': {
        const site = new CallSite(value, children, index => isConstantIn(value.children[index]!, term), context);
        const { op, args } = site.node;
        return (dialect.aggregates[op as AggregateName] ?? context.unsupported(op))(
          children.slice(0, args.length) as unknown as Args,
          site,
          context,
        );
      }
      case 'param':
        return context.placeholder(value);
      case 'outer':
        return this.outers.get(value)!;
      case 'variable':
        return dialect.lambdaVariable(atom(context.variable(value)), this.positions.get(value)!);
      case 'lambda':
        return children[0]!;
      case 'subquery':
        return this.subquery(value, children, around);
      default:
        return context.unsupported(`An unbound ${value.kind}`);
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

/** Arithmetic counts on an `int64` being one, but an engine types these by the arguments that they can return. */
function isNarrowerInSql({ op, args, type }: Call): boolean {
  if (type.kind !== 'int64' || (op !== 'nullIf' && op !== 'cases')) return false;
  const isWide = (arg: Value): boolean => arg.type.kind === 'int64' && constantOf(arg) !== null;
  return op === 'nullIf' ? !isWide(args[0]!) : !args.some(isWide);
}

function isConstantIn(value: Value, term: Computed): boolean {
  if (value.flags & (Has.volatile | Has.subquery | Has.variable)) return false;
  return valuesIn([value], Has.column).every(
    node => node.kind !== 'column' || isConstant(inputTerm(node, term.left, term.right)),
  );
}
