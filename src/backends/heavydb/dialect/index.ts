import type { Relation, ValueNode } from '../../../ir/nodes.js';
import { Has } from '../../../ir/nodes.js';
import { relationsIn } from '../../../ir/traverse.js';
import type { DataType } from '../../../types/data-type.js';
import { types } from '../../../types/data-type.js';
import type { Dialect } from '../../../sql/dialect.js';
import { standardDialect } from '../../../sql/standard.js';
import { aggregates, rules } from './rules.js';

const TYPE_NAMES: Partial<Record<DataType['kind'], string>> = {
  int8: 'TINYINT',
  float32: 'FLOAT',
  float64: 'DOUBLE',
  string: 'TEXT',
  timestamp: 'TIMESTAMP(6)',
};

const MAX_DIGITS = 18;

/** Whether a subquery reads its enclosing query only in equalities of its filters, which HeavyDB turns into a join. */
function isSimplyCorrelated(relation: Relation): boolean {
  const isEquality = (test: ValueNode): boolean =>
    !(test.flags & Has.outer) || (test.kind === 'call' && test.op === 'eq' && !(test.flags & Has.subquery));
  return relationsIn(relation).every(
    node =>
      node.outers.length === 0 ||
      (node.kind === 'filter'
        ? node.values.every(isEquality)
        : (node.kind === 'project' || node.kind === 'aggregation') && !(node.flags & (Has.outer | Has.window))),
  );
}

/** HeavyDB, formerly OmniSciDB. It is written from the documentation, and has not been run on a server. */
export const heavydbDialect: Dialect = {
  ...standardDialect,
  name: 'heavydb',
  fullJoins: 'none',
  rightJoins: false,
  bagSetOperations: false,
  distinctSetOperations: false,
  emulatedAggregates: [],
  groupOnlyAggregates: [],
  filterClause: false,
  placeholders: 'positional',
  rules,
  aggregates,
  typeName(type, context) {
    // A wider result is computed in 18 digits, where an overflow is an error.
    if (type.kind === 'decimal' && type.scale !== null && type.scale < MAX_DIGITS)
      return `DECIMAL(${Math.min(type.precision!, MAX_DIGITS)}, ${type.scale})`;
    const isMissing =
      type.kind === 'decimal' || type.kind === 'uint64' || type.kind === 'unknown' || type.kind === 'array';
    return isMissing
      ? context.unsupported(`The type ${type.name}`)
      : (TYPE_NAMES[type.kind] ?? standardDialect.typeName(type, context));
  },
  literal(value, type, context) {
    if (type.kind === 'interval' || type.kind === 'array') context.unsupported(`A literal of type ${type.name}`);
    if (value === '') context.unsupported('The empty string', 'HeavyDB takes it for NULL');
    if (typeof value === 'number' && !Number.isFinite(value)) context.unsupported(String(value));
    if (value !== null && type.kind === 'time' && (value as string).includes('.'))
      context.unsupported('A time with a fraction of a second');
    return standardDialect.literal(value, type.kind === 'timestamp' ? types.timestamp : type, context);
  },
  limit: (count, offset) => `LIMIT ${count ?? 'ALL'}${offset > 0 ? ` OFFSET ${offset} ROWS` : ''}`,
  barrier: () => '',
  commonTable: () => 'AS',
  nestsArguments: undefined,
  unnest: (_list, _node, context) => context.unsupported('unnest'),
  subquery: (node, query, needle, context) =>
    isSimplyCorrelated(node.relation)
      ? standardDialect.subquery(node, query, needle, context)
      : context.unsupported('A subquery that is correlated by other than equalities'),
};
