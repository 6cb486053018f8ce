import { columnOf, columnsOf } from '../../ir/leaves.js';
import type { Relation, ValueNode } from '../../ir/nodes.js';
import { pick, project } from '../../ir/relations.js';
import { ColumnNotFoundError, DataTypeError, IntegrityError } from '../../types/errors.js';
import type { Named } from '../grouping.js';
import { checkText, isPlainObject } from '../options.js';
import { projection } from '../projection.js';
import { castNode, op, toNode } from '../values/operands.js';
import { columnNames, readerOn } from './specs.js';

export function selectColumns(input: Relation, { names, values }: Named): Relation {
  if (names.length === 0) throw new IntegrityError('A table needs at least one column, but none is selected.');
  return projection(input, names, values);
}

/** The columns of `input` with new ones last, or in place of those of the same name. */
export function withColumns(input: Relation, added: Named): Relation {
  if (added.names.length === 0) return input;
  const { schema } = input;
  const names = [...schema.names];
  const values: ValueNode[] = columnsOf(input);
  const replaced = new Set<string>();
  added.names.forEach((name, index) => {
    // A name that is given twice is appended, for the schema to reject.
    const position = schema.has(name) && replaced.size < replaced.add(name).size ? schema.indexOf(name) : names.length;
    names[position] = name;
    values[position] = added.values[index]!;
  });
  return projection(input, names, values);
}

/** `input` with each of the named columns changed. */
export function mapColumns(
  input: Relation,
  names: readonly string[],
  change: (column: ValueNode, name: string) => ValueNode,
): Relation {
  return withColumns(input, { names, values: names.map(name => change(columnOf(input, name), name)) });
}

export function namesWithout(input: Relation, dropped: readonly string[]): string[] {
  const gone = new Set(dropped);
  return input.schema.names.filter(name => !gone.has(name));
}

export function dropColumns(input: Relation, dropped: readonly string[]): Relation {
  if (dropped.length === 0) return input;
  const kept = namesWithout(input, dropped);
  if (kept.length === 0) throw new IntegrityError('A table needs at least one column, but all are dropped.');
  return pick(input, kept);
}

function snakeCase(given: string): string {
  const name = given.trim();
  const split = name.includes(' ')
    ? name.replace(/\s+/g, '_')
    : name.replace(/(?<=[\p{Ll}\d])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll})/gu, '_');
  return split.replaceAll('-', '_').toLowerCase();
}

const STYLES = new Map<string, (name: string) => string>([
  ['snake_case', snakeCase],
  ['ALL_CAPS', name => snakeCase(name).toUpperCase()],
  ['camelCase', name => snakeCase(name).replace(/(?<=[^_])_+(.?)/gu, (_, letter: string) => letter.toUpperCase())],
]);

export const fillName = (template: string, name: string): string => template.split('{name}').join(name);

function renamer(input: Relation, how: unknown): (name: string) => unknown {
  if (typeof how === 'function') return name => how(name);
  if (typeof how === 'string' && (STYLES.has(how) || how.includes('{name}'))) {
    return STYLES.get(how) ?? (name => fillName(how, name));
  }
  if (!isPlainObject(how)) {
    throw new DataTypeError(
      "rename needs { newName: 'oldName' }, a function, a template such as 'x_{name}', 'snake_case', 'camelCase' or 'ALL_CAPS'.",
    );
  }
  const newNames = new Map<string, string>();
  for (const [name, given] of Object.entries(how)) {
    const old = checkText('rename', given);
    if (!input.schema.has(old)) throw new ColumnNotFoundError(old, input.schema.names);
    if (newNames.has(old)) throw new IntegrityError(`rename gives the column ${JSON.stringify(old)} two names.`);
    newNames.set(old, name);
  }
  return name => newNames.get(name);
}

export function renameColumns(input: Relation, how: unknown): Relation {
  const rename = renamer(input, how);
  const names = input.schema.names.map(name => checkText('rename', rename(name) ?? name));
  return project(input, names, columnsOf(input));
}

export function relocateColumns(input: Relation, moved: readonly string[], before: unknown, after: unknown): Relation {
  if (before !== undefined && after !== undefined)
    throw new IntegrityError('relocate takes before or after, not both.');
  const { schema } = input;
  const anchors = columnNames('relocate', input, [before ?? after ?? []]).map(name => schema.indexOf(name));
  anchors.sort((a, b) => a - b);
  const cut = after === undefined ? (anchors[0] ?? 0) : (anchors.at(-1) ?? schema.names.length) + 1;
  const rest = namesWithout(input, moved);
  const head = rest.filter(name => schema.indexOf(name) < cut);
  return pick(input, [...head, ...moved, ...rest.slice(head.length)]);
}

export function castColumns(how: 'cast' | 'tryCast', input: Relation, types: unknown): Relation {
  if (!isPlainObject(types)) throw new DataTypeError(`${how} needs a type for each column, as in { id: 'string' }.`);
  return mapColumns(input, Object.keys(types), (column, name) => castNode(column, types[name] as string, how));
}

export function fillColumns(input: Relation, given: unknown): Relation {
  const fills = isPlainObject(given)
    ? Object.entries(given).filter(([, fill]) => fill !== undefined)
    : input.schema.entries().flatMap(([name, type]) => (type.nullable ? [[name, given] as const] : []));
  const { scope } = readerOn(input, []);
  const values = fills.map(([name, fill]) => {
    const column = columnOf(input, name);
    return op('coalesce', [column, scope.bindRow(toNode(fill, column.type))]);
  });
  return withColumns(input, { names: fills.map(([name]) => name), values });
}
