import { formatType } from '../../types/data-type.js';
import { IntegrityError } from '../../types/errors.js';
import type { Schema } from '../../types/schema.js';
import type { Options, Relation, Scan, SortKey, ValueNode } from '../nodes.js';
import { postOrder } from '../traverse.js';
import type { Udf } from '../udf.js';
import type { Json, SerializedExpression } from './format.js';
import { datumToJson, FORMAT, VERSION } from './format.js';

type Node = Relation | ValueNode;
type Fields = Record<string, Json | undefined>;

function partsOf(node: Node): readonly Node[] {
  if ('schema' in node) return [...node.inputs, ...node.values];
  if (node.kind === 'subquery') return [node.relation, ...node.children];
  if (node.kind === 'lambda') return [...node.variables, node.body];
  if (node.kind !== 'window') return node.children;
  return [node.fn, ...node.children, ...[node.frame?.start, node.frame?.end].flatMap(bound => bound ?? [])];
}

export function writeJson(root: Relation): SerializedExpression {
  const order = postOrder<Node>([root], partsOf);
  const positions = new Map(order.map((node, index) => [node, index]));
  const at = (node: Node): number => positions.get(node)!;
  const nodes = order.map(node => {
    const fields = 'schema' in node ? relationFields(node, at) : valueFields(node, at);
    return {
      kind: node.kind,
      ...Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)),
    };
  });
  return { format: FORMAT, version: VERSION, nodes };
}

const columnsOf = (schema: Schema): Json => schema.entries().map(([name, type]) => [name, formatType(type)]);

const keysOf = (keys: readonly SortKey[], at: (node: Node) => number): Json =>
  keys.map(({ value, descending, nullsFirst }) => ({ value: at(value), descending, nullsFirst }));

function relationFields(node: Relation, at: (node: Node) => number): Fields {
  const inputs = node.inputs.map(at);
  const { names } = node.schema;
  switch (node.kind) {
    case 'scan':
      return { columns: columnsOf(node.schema), ...sourceFields(node) };
    case 'project':
      return { inputs, names, values: node.values.map(at) };
    case 'filter':
      return { inputs, values: node.values.map(at) };
    case 'aggregation':
      return { inputs, names, keys: node.keys.map(at), measures: node.measures.map(at) };
    case 'sort':
      return { inputs, keys: keysOf(node.keys, at) };
    case 'limit':
      return { inputs, count: node.count, offset: node.offset };
    case 'distinct':
      return { inputs };
    case 'barrier':
      throw new IntegrityError('A query that has been lowered to SQL cannot be serialized.');
    case 'join':
      return { inputs, how: node.how, on: node.on.map(at), names, values: node.columns.map(at) };
    case 'setOp':
      return { inputs, op: node.op, distinct: node.distinct };
    case 'unnest':
      return { inputs, name: node.name, offset: node.offset, keepEmpty: node.keepEmpty };
    case 'rawQuery': {
      const parts = node.parts.map(part => (typeof part === 'object' ? { value: at(part) } : part));
      return {
        inputs,
        columns: columnsOf(node.schema),
        dialect: node.dialect,
        parts,
        aliases: node.aliases.map(alias => alias ?? null),
      };
    }
  }
}

function sourceFields({ source, schema }: Scan): Fields {
  switch (source.kind) {
    case 'table':
      return { source: 'table', name: source.name, namespace: source.namespace };
    case 'memory':
      return {
        source: 'memory',
        data: source.columns.map((column, index) =>
          Array.from(column, datum => datumToJson(datum, schema.types[index]!)),
        ),
      };
    case 'file':
      return {
        source: 'file',
        format: source.format,
        paths: source.paths,
        options: JSON.parse(JSON.stringify(source.options)) as Json,
      };
    case 'unit':
      return { source: 'unit' };
  }
}

function valueFields(node: ValueNode, at: (node: Node) => number): Fields {
  const type = formatType(node.type);
  switch (node.kind) {
    case 'literal':
      return { type, value: datumToJson(node.value, node.type) };
    case 'column':
      return { type, name: node.name, side: node.side };
    case 'outer':
      return { type, name: 'name' in node.origin ? node.origin.name : node.origin.kind };
    case 'field':
    case 'param':
    case 'variable':
      return { type, name: node.name };
    case 'lambda':
      return { variables: node.variables.map(at), body: at(node.body) };
    case 'subquery':
      return {
        form: node.form,
        relation: at(node.relation),
        needle: node.needle && at(node.needle),
        slots: node.relation.outers.map(at),
        args: node.args.map(at),
      };
    case 'window': {
      const { frame } = node;
      const bounds = frame && {
        unit: frame.unit,
        start: frame.start && at(frame.start),
        end: frame.end && at(frame.end),
      };
      return {
        fn: at(node.fn),
        partitionBy: node.partitionBy.map(at),
        orderBy: keysOf(node.orderBy, at),
        frame: bounds,
      };
    }
    default: {
      const clauses = node.kind === 'aggregate' && {
        where: node.where && at(node.where),
        orderBy: keysOf(node.orderBy, at),
        distinct: node.distinct,
      };
      return { op: node.op, args: node.args.map(at), options: optionsOf(node.options), ...clauses };
    }
  }
}

function optionsOf(options: Options): Json {
  const udf = options.udf as Udf | undefined;
  if (!udf) return JSON.parse(JSON.stringify(options)) as Json;
  const { name, params, returns, body } = udf;
  // Code is never written. Whoever loads the expression supplies the function of that name.
  return {
    udf: {
      name,
      params: params.map(formatType),
      returns: formatType(returns),
      body: 'run' in body ? { form: body.form } : body,
    },
  };
}
