import { field } from '../../ir/leaves.js';
import type { Relation, ValueNode } from '../../ir/nodes.js';
import { Has } from '../../ir/nodes.js';
import { distinct, limit, pick, sort } from '../../ir/relations.js';
import { valueRewriter } from '../../ir/traverse.js';
import { aggregate } from '../../ir/values.js';
import { DataTypeError, IntegrityError } from '../../types/errors.js';
import { checkChoice, checkFlag, checkList, checkText } from '../options.js';
import { connect, op, toNode } from '../values/operands.js';
import { wrap } from '../wrappers.js';
import { namesWithout } from './columns.js';
import { aggregateGroups, groupingOf } from './grouped.js';
import { boundKeys, columnNames } from './specs.js';

export const PIVOT_AGGREGATES = [
  'arbitrary',
  'first',
  'last',
  'min',
  'max',
  'sum',
  'mean',
  'median',
  'mode',
  'count',
  'nunique',
  'collect',
] as const;

export const WIDER_OPTIONS = [
  'idCols',
  'namesFrom',
  'namesPrefix',
  'namesSep',
  'namesSort',
  'valuesFrom',
  'valuesFill',
  'valuesAgg',
];

export type WiderSettings = Readonly<Record<string, unknown>>;

const namingColumns = (input: Relation, { namesFrom = 'name' }: WiderSettings): string[] =>
  columnNames('namesFrom', input, [namesFrom]);

/** More names than this are a mistake, such as pivoting on an id. */
export const MAX_DISCOVERED_NAMES = 10_000;

/** The query for the values that name the new columns, in order. */
export function namesQuery(input: Relation, settings: WiderSettings): Relation {
  const names = distinct(pick(input, namingColumns(input, settings)));
  return limit(sort(names, boundKeys(names, names.schema.names)), MAX_DISCOVERED_NAMES + 1);
}

function aggregator(given: unknown = 'arbitrary'): (column: unknown) => unknown {
  if (typeof given === 'function') return column => given(column);
  const name = checkChoice('valuesAgg', given, PIVOT_AGGREGATES);
  return column => (column as Record<string, () => unknown>)[name]!();
}

/** Limits each aggregate in a value to the rows where `condition` is true. */
function restricted(value: ValueNode, condition: ValueNode): ValueNode {
  return valueRewriter({
    enter(node) {
      if (node.kind !== 'aggregate') return node.flags & Has.aggregate ? undefined : node;
      return aggregate(node.op, node.args, node.options, {
        ...node,
        where: node.where ? op('and', [condition, node.where]) : condition,
      });
    },
  })(value);
}

const labelOf = (part: unknown): string => (part instanceof Date ? part.toISOString() : String(part));

export function pivotWider(input: Relation, given: unknown, settings: WiderSettings): Relation {
  if (given === undefined) {
    throw new DataTypeError(
      'pivotWider needs the values that become columns, as { names }. pivotWiderAsync finds them in the data.',
    );
  }
  const { idCols, valuesFrom = 'value', valuesFill, namesPrefix = '', namesSep = '_' } = settings;
  const naming = namingColumns(input, settings);
  const measured = columnNames('valuesFrom', input, [valuesFrom]);
  const ids =
    idCols === undefined ? namesWithout(input, [...naming, ...measured]) : columnNames('idCols', input, [idCols]);
  const summarize = aggregator(settings.valuesAgg);
  const summaries = measured.map(name => toNode(summarize(wrap(field(input, name)))));
  let tuples = checkList('names', given as Iterable<unknown>).map((name): unknown[] =>
    Array.isArray(name) ? name : [name],
  );
  if (tuples.some(tuple => tuple.length !== naming.length)) {
    throw new IntegrityError(`Each of names needs one value for each of the ${naming.length} columns of namesFrom.`);
  }
  if (checkFlag('namesSort', settings.namesSort)) tuples = tuples.toSorted(compareTuples);

  const names: string[] = [];
  const values: ValueNode[] = [];
  for (const tuple of tuples) {
    const tests = naming.map((name, at) =>
      tuple[at] === null ? op('isNull', [field(input, name)]) : op('eq', [field(input, name), tuple[at]]),
    );
    summaries.forEach((summary, at) => {
      const parts = [...(measured.length > 1 ? [measured[at]] : []), ...tuple.map(labelOf)];
      names.push(checkText('namesPrefix', namesPrefix) + parts.join(checkText('namesSep', namesSep)));
      const cell = restricted(summary, connect('and', tests));
      values.push(valuesFill === undefined ? cell : op('coalesce', [cell, valuesFill]));
    });
  }
  return aggregateGroups(groupingOf(input, ids), [], { names, values });
}

function compareTuples(left: readonly unknown[], right: readonly unknown[]): number {
  for (const [at, a] of left.entries()) {
    const b = right[at];
    if (a === null || b === null) {
      if (a !== b) return a === null ? 1 : -1;
    } else if (a! < b! || a! > b!) return a! < b! ? -1 : 1;
  }
  return 0;
}
