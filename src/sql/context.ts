import type { Param, Relation, ValueNode, Variable } from '../ir/nodes.js';
import { relationsIn } from '../ir/traverse.js';
import type { DataType } from '../types/data-type.js';
import { types } from '../types/data-type.js';
import type { Datum } from '../types/datum.js';
import type { Context, Dialect, Need, Placement } from './dialect.js';
import { refusal } from './dialect.js';
import type { Piece } from './fragment.js';
import { atom, cast, Sql } from './fragment.js';
import { keepBreaks } from './layout.js';

/** What a placeholder stands for: a parameter of the query, or a constant. */
export type Binding = Param | { readonly kind: 'constant'; readonly value: Datum; readonly type: DataType };

/** The state of one statement while it is written. */
export class StatementContext implements Context {
  private readonly needsByKey = new Map<unknown, Need>();
  private readonly bindings: Binding[] = [];
  private readonly variables = new Map<Variable, string>();
  private readonly positions = new Map<Variable, number>();
  private names = 0;
  private root: Relation | undefined;
  private surveys: Map<unknown, unknown> | undefined;
  place: Placement | undefined;

  readonly dialect: Dialect;

  constructor(dialect: Dialect) {
    this.dialect = keepingBreaks(dialect);
  }

  get needs(): Need[] {
    return [...this.needsByKey.values()];
  }

  /** Starts on one of the statement's queries. */
  enter(root: Relation): void {
    this.root = root;
    this.surveys = undefined;
  }

  survey<Found>(find: (relations: readonly Relation[]) => Found): Found {
    const surveys = (this.surveys ??= new Map());
    if (!surveys.has(find)) surveys.set(find, find(this.root ? relationsIn(this.root) : []));
    return surveys.get(find) as Found;
  }

  literal(value: Datum, type: DataType): Sql {
    return this.dialect.literal(value, type, this);
  }

  text(value: string): Sql {
    return this.literal(value, types.string);
  }

  bind(value: Datum, type: DataType): Sql {
    return this.placeholder({ kind: 'constant', value, type });
  }

  /** Rules repeat and drop text, so a placeholder is a mark until `finish`. Quoting keeps NUL out of all other text. */
  placeholder(binding: Binding): Sql {
    let index = binding.kind === 'param' ? this.bindings.indexOf(binding) : -1;
    if (index < 0) index = this.bindings.push(binding) - 1;
    return this.dialect.parameter(atom(`\0${index}\0`), binding.type, this);
  }

  cast(value: Piece, type: DataType): Sql {
    return cast(value, this.dialect.typeName(type, this));
  }

  freshName(stem: string): string {
    return this.dialect.quote(`_${stem}${++this.names}`);
  }

  variable(variable: Variable): string {
    if (!this.variables.has(variable)) this.variables.set(variable, this.freshName('x'));
    return this.variables.get(variable)!;
  }

  /** Takes each value on the way down, so that a lambda's variables are known before its body is written. */
  readonly noteVariables = (value: ValueNode): undefined => {
    if (value.kind === 'lambda')
      value.variables.forEach((variable, position) => this.positions.set(variable, position));
  };

  readVariable(variable: Variable): Sql {
    return this.dialect.lambdaVariable(atom(this.variable(variable)), this.positions.get(variable)!, variable.type);
  }

  require(need: Need): void {
    const key = keyOf(need);
    if (!this.needsByKey.has(key)) this.needsByKey.set(key, need);
  }

  unsupported(operation: string, reason?: string): never {
    throw refusal(this.dialect, operation, reason);
  }

  /** Turns the marks into the dialect's placeholders, and lists what to bind in their order. */
  finish(text: string): { sql: string; bindings: Binding[] } {
    const bindings: Binding[] = [];
    if (!text.includes('\0')) return { sql: text, bindings };
    const numbers = new Map<string, number>();
    const pieces = text.split('\0').map((piece, index) => {
      if (index % 2 === 0) return piece;
      if (piece === 'n') return '\n';
      const isPositional = this.dialect.placeholders === 'positional';
      if (isPositional || !numbers.has(piece)) numbers.set(piece, bindings.push(this.bindings[Number(piece)]!));
      return isPositional ? '?' : `$${numbers.get(piece)}`;
    });
    return { sql: pieces.join(''), bindings };
  }
}

function keyOf(need: Need): unknown {
  if (need.kind === 'memtable') return need.scan.source;
  return need.kind === 'udf' ? need.udf : need.name;
}

const MAX_KNOWN_NAMES = 1000;
const guarded = new WeakMap<Dialect, Dialect>();

/** The dialect with its two quoting functions guarding the line breaks in users' text against the layout. */
function keepingBreaks(dialect: Dialect): Dialect {
  let result = guarded.get(dialect);
  if (!result) {
    const known = new Map<string, string>();
    result = Object.assign(Object.create(dialect) as Dialect, {
      quote: (name: string): string => {
        let quoted = known.get(name);
        if (quoted === undefined) {
          if (known.size >= MAX_KNOWN_NAMES) known.clear();
          known.set(name, (quoted = keepBreaks(dialect.quote(name))));
        }
        return quoted;
      },
      literal(value: Datum, type: DataType, context: Context): Sql {
        const sql = dialect.literal(value, type, context);
        if (!sql.text.includes('\n')) return sql;
        const { bare } = sql.facts;
        return new Sql(keepBreaks(sql.text), sql.precedence, { ...sql.facts, bare: bare && keepBreaks(bare) });
      },
    });
    guarded.set(dialect, result);
  }
  return result;
}
