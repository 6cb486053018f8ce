import { column, columnOf, columnsOf, variable } from '../../ir/leaves.js';
import type { Aggregate, Aggregation, Analytic, Relation, ValueNode, Window } from '../../ir/nodes.js';
import { Has } from '../../ir/nodes.js';
import { aggregation, project, unnest } from '../../ir/relations.js';
import type { Udf } from '../../ir/udf.js';
import { aggregate, call, lambda, window } from '../../ir/values.js';
import type { ArrayType, DataType } from '../../types/data-type.js';
import { arrayType, nullable, structType } from '../../types/data-type.js';
import { freshName } from '../../types/schema.js';
import { asNullableAs } from './columns.js';
import type { Pass } from './passes.js';
import { replaceWindows } from './windows.js';

/** An aggregate or analytic UDF that the engine cannot call becomes a scalar one over an array of its group's rows. */
export const udfsOverArrays: Pass = (node, { javascriptFunctions }) => {
  if (javascriptFunctions === 'none' || !(node.flags & (Has.aggregate | Has.window))) return undefined;
  const isLacking = (fn: Aggregate | Analytic): boolean =>
    isWholeGroup(fn) && (javascriptFunctions === 'scalar' || fn.kind === 'analytic');
  if (node.kind === 'aggregation') return node.measures.some(isLacking) ? rewriteAggregation(node) : undefined;
  return replaceWindows(node, (value, input) => {
    const { fn } = value;
    if (!isLacking(fn)) return undefined;
    const udf = fn.options.udf as Udf;
    if (fn.kind === 'aggregate') return [input, overArray(udf, window(collected(fn), value))];
    const name = freshName('_result', input.schema);
    return [withPartitionResults(input, value, udf, name), column(name, fn.type)];
  });
};

function isWholeGroup(fn: Aggregate | Analytic): boolean {
  const form = (fn.options.udf as Udf | undefined)?.body.form;
  return form === 'group' || form === 'partition';
}

const fieldNames = (count: number): string[] => Array.from({ length: count }, (_, index) => `f${index}`);
const packed = (values: readonly ValueNode[]): ValueNode =>
  call('struct', values, { names: fieldNames(values.length) });
const fieldOf = (record: ValueNode, index: number): ValueNode => call('structField', [record], { name: `f${index}` });

const wrappers = new WeakMap<Udf, Udf>();

/** The UDF as a function of one array of argument rows. */
function overArray(udf: Udf, rows: ValueNode): ValueNode {
  let wrapper = wrappers.get(udf);
  if (!wrapper) {
    const names = fieldNames(udf.params.length);
    const { form, run } = udf.body as { form: string; run: (...columns: unknown[][]) => unknown };
    const reaches = (row: Record<string, unknown>): boolean =>
      udf.nulls === 'pass' || names.every(name => row[name] !== null);
    const compute = (given: unknown): unknown => {
      const all = given as Record<string, unknown>[];
      const kept = all.filter(reaches);
      const result = kept.length > 0 ? run(...names.map(name => kept.map(row => row[name]))) : null;
      if (form === 'group') return result;
      const results = Array.from((result ?? []) as ArrayLike<unknown>);
      if (results.length !== kept.length)
        throw new RangeError(`It returned ${results.length} values for ${kept.length} rows.`);
      let next = 0;
      return all.map(row => (reaches(row) ? results[next++] : null));
    };
    const params: DataType[] = [arrayType(structType(names.map((name, index) => [name, udf.params[index]!])))];
    const returns = form === 'group' ? nullable(udf.returns) : arrayType(udf.returns);
    wrappers.set(udf, (wrapper = { ...udf, params, returns, nulls: 'skip', body: { form: 'row', run: compute } }));
  }
  return call('udf', [rows], { udf: wrapper });
}

const collected = (fn: Aggregate): Aggregate => aggregate('collect', [packed(fn.args)], {}, fn);

function rewriteAggregation(node: Aggregation): Relation {
  const { names } = node.schema;
  const grouped = aggregation(
    node.input,
    names,
    node.keys,
    node.measures.map(fn => (isWholeGroup(fn) ? collected(fn) : fn)),
  );
  const values = columnsOf(grouped).map((value, index) => {
    const fn = node.measures[index - node.keys.length];
    return fn && isWholeGroup(fn) ? overArray(fn.options.udf as Udf, value) : value;
  });
  return project(grouped, names, values);
}

/** Packs each partition into one row, calls the function once, and unpacks the rows with their results. */
function withPartitionResults(input: Relation, { fn, partitionBy, orderBy }: Window, udf: Udf, name: string): Relation {
  const own = columnsOf(input);
  const rows = aggregate('collect', [packed([packed(fn.args), ...own])], {}, { orderBy });
  const grouped = aggregation(input, [...fieldNames(partitionBy.length), 'rows'], partitionBy, [rows]);
  const row = variable('row', (rows.type as ArrayType).element);
  const results = overArray(udf, call('arrayMap', [columnOf(grouped, 'rows'), lambda([row], fieldOf(row, 0))]));
  const computed = project(grouped, ['rows', 'results'], [columnOf(grouped, 'rows'), results]);
  const spread = unnest(project(computed, ['pair'], [call('arrayZip', columnsOf(computed))]), 'pair');
  const pair = columnOf(spread, 'pair');
  const values = own.map((given, index) => asNullableAs(fieldOf(fieldOf(pair, 1), index + 1), given));
  return project(spread, [...input.schema.names, name], [...values, fieldOf(pair, 2)]);
}
