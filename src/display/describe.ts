import type { Frame, Options, Relation, SortKey, ValueNode } from '../ir/nodes.js';
import type { Source } from '../ir/sources.js';
import { foldValue } from '../ir/traverse.js';
import type { Udf } from '../ir/udf.js';
import { formatType } from '../types/data-type.js';
import { hidePasswords } from '../types/errors.js';
import { formatDatum, visible } from './cells.js';

const MAX_VALUE_LENGTH = 200;
const OPERATORS: Record<string, string> = {
  add: '+',
  sub: '-',
  mul: '*',
  div: '/',
  mod: '%',
  eq: '==',
  ne: '!=',
  lt: '<',
  le: '<=',
  gt: '>',
  ge: '>=',
  and: 'and',
  or: 'or',
};

export type Namer = (relation: Relation) => string;

const columnName = (name: string): string =>
  /^[\p{L}_][\p{L}\p{N}_]*$/u.test(name) ? name : visible(JSON.stringify(name));
const isOperator = (value: ValueNode): boolean => value.kind === 'call' && Object.hasOwn(OPERATORS, value.op);
const keyText = (key: SortKey, text: string): string =>
  `${text}${key.descending ? ' desc' : ''}${key.nullsFirst ? ' nulls first' : ''}`;

/** A value on one line, cut short if it is long. */
export function describeValue(root: ValueNode, nameOf: Namer): string {
  return foldValue<string>(root, {
    leave(value, children) {
      const text = nodeText(value, children, nameOf);
      return text.length > MAX_VALUE_LENGTH ? `${text.slice(0, MAX_VALUE_LENGTH)}…` : text;
    },
  });
}

function nodeText(value: ValueNode, children: string[], nameOf: Namer): string {
  switch (value.kind) {
    case 'literal':
      return visible(formatDatum(value.value, value.type, true));
    case 'field':
    case 'variable':
      return columnName(value.name);
    case 'column':
      return `${value.side === 'right' ? 'right.' : ''}${columnName(value.name)}`;
    case 'outer':
      return `outer.${describeValue(value.origin, nameOf)}`;
    case 'param':
      return `$${columnName(value.name)}`;
    case 'lambda':
      return `(${value.variables.map(({ name }) => name).join(', ')}) => ${children[0]}`;
    case 'subquery':
      return value.needle ? `${children[0]} in ${nameOf(value.relation)}` : `${value.form}(${nameOf(value.relation)})`;
    case 'window': {
      const keys = children.splice(value.fn.children.length);
      const groups = keys.splice(0, value.partitionBy.length);
      const parts = [
        groups.length > 0 && `group by ${groups.join(', ')}`,
        keys.length > 0 && `order by ${value.orderBy.map((key, index) => keyText(key, keys[index]!)).join(', ')}`,
        value.frame && frameText(value.frame),
      ];
      return `${nodeText(value.fn, children, nameOf)} over (${parts.filter(Boolean).join(' ')})`;
    }
    default: {
      if (isOperator(value))
        return children
          .map((text, index) => (isOperator(value.args[index]!) ? `(${text})` : text))
          .join(` ${OPERATORS[value.op]} `);
      const parts = [...children.splice(0, value.args.length), ...optionTexts(value.options)];
      if (value.kind === 'aggregate') {
        if (value.distinct) parts.push('distinct');
        if (value.where) parts.push(`where: ${children.shift()}`);
        if (children.length > 0)
          parts.push(`order by ${value.orderBy.map((key, index) => keyText(key, children[index]!)).join(', ')}`);
      }
      return `${(value.options.udf as Udf | undefined)?.name ?? value.op}(${parts.join(', ')})`;
    }
  }
}

function optionTexts(options: Options): string[] {
  return Object.entries(options).flatMap(([name, value]) =>
    name === 'udf' || value === undefined ? [] : [`${name}: ${JSON.stringify(value)}`],
  );
}

function frameText({ unit, start, end }: Frame): string {
  return `${unit} [${[start, end].map(bound => (bound ? formatDatum(bound.value, bound.type) : 'null')).join(', ')}]`;
}

function sourceText(source: Source): string {
  if (source.kind === 'table') return `Table ${[...source.namespace, source.name].map(columnName).join('.')}`;
  if (source.kind === 'memory') return `Memtable of ${source.length} row${source.length === 1 ? '' : 's'}`;
  return source.kind === 'unit'
    ? 'One row'
    : `File ${visible(hidePasswords(source.paths[0]!))}${source.paths.length > 1 ? ` and ${source.paths.length - 1} more` : ''}`;
}

/** What one relation does, as a title and lines of detail. */
export function describeRelation(node: Relation, nameOf: Namer): { title: string; details: string[] } {
  const text = (value: ValueNode): string => describeValue(value, nameOf);
  const names = node.schema.names.map(columnName);
  const outputs = (values: readonly ValueNode[], from = 0): string[] =>
    values.map((value, index) => `${names[from + index]}: ${text(value)}`);
  const typed = (): string[] => node.schema.types.map((type, index) => `${names[index]}: ${formatType(type)}`);
  switch (node.kind) {
    case 'scan':
      return { title: sourceText(node.source), details: typed() };
    case 'project': {
      const isKept = node.values.map(
        (value, index) => value.kind === 'column' && value.name === node.schema.names[index],
      );
      const kept = names.filter((_, index) => isKept[index]);
      return {
        title: 'Project',
        details: [
          ...(kept.length > 0 ? [kept.join(', ').slice(0, MAX_VALUE_LENGTH)] : []),
          ...outputs(node.values).filter((_, index) => !isKept[index]),
        ],
      };
    }
    case 'filter':
      return { title: 'Filter', details: node.values.map(text) };
    case 'aggregation': {
      const keys = node.keys.map((key, index) =>
        text(key) === names[index] ? `by ${names[index]}` : `by ${names[index]}: ${text(key)}`,
      );
      return { title: 'Aggregate', details: [...keys, ...outputs(node.measures, node.keys.length)] };
    }
    case 'sort':
      return { title: 'Sort', details: node.keys.map(key => keyText(key, text(key.value))) };
    case 'limit':
      return { title: 'Limit', details: [`${node.count ?? 'all'} rows${node.offset ? ` after ${node.offset}` : ''}`] };
    case 'distinct':
      return { title: 'Distinct', details: [] };
    case 'barrier':
      return { title: 'Barrier', details: [] };
    case 'join':
      return {
        title: `Join ${node.on.length === 0 && node.how === 'inner' ? 'cross' : node.how}`,
        details: node.on.map(text),
      };
    case 'setOp':
      return {
        title: `${node.op[0]!.toUpperCase()}${node.op.slice(1)}${node.distinct ? ' distinct' : ''}`,
        details: [],
      };
    case 'unnest':
      return { title: 'Unnest', details: [columnName(node.name)] };
    case 'rawQuery': {
      const sql = node.parts
        .map(part => {
          if (typeof part === 'string') return part;
          return typeof part === 'number' ? nameOf(node.inputs[part]!) : text(part);
        })
        .join('');
      return { title: 'SQL', details: hidePasswords(sql).trim().split('\n').map(visible) };
    }
  }
}
