import { literalFor } from '../ir/apply.js';
import type { RawQuery, Relation, ValueNode } from '../ir/nodes.js';
import { rewriteRelations } from '../ir/rebuild.js';
import { pick, rawQuery, scan } from '../ir/relations.js';
import type { TableSource } from '../ir/sources.js';
import { relationsIn } from '../ir/traverse.js';
import { DataTypeError, IntegrityError, UnsupportedOperationError } from '../types/errors.js';
import { Schema } from '../types/schema.js';
import type { SchemaShape } from '../types/static.js';
import type { Backend, RawStatement } from './backend.js';
import { readAs } from './conform.js';
import { checkComplete, ownerOf } from './job.js';
import { NODE } from './node-key.js';
import { services } from './services.js';

export interface SqlOptions<S> {
  /** Types the result, and is checked against what the engine says of the query. */
  readonly schema?: S | undefined;
  /** The dialect that the text is written in, if it is not the backend's. Needs `@polyglot-sql/sdk`. */
  readonly dialect?: string | undefined;
}

/** A final semicolon with the comments after it. One with a quote in it may be the end of a string instead. */
const ENDING = /;(?:[\s;]|--[^\n'"`]*(?:\n|$)|\/\*[^*'"`]*\*\/)*$/;
/** Comments that would hide a WITH, to which the query's tables must be added. */
const BEFORE_WITH = /^(?:\s|--[^\n]*\n|\/\*(?:[^*]|\*(?!\/))*\*\/)+(?=WITH\s)/i;

const aliases = new WeakMap<Relation, string>();

export const isTemplate = (value: unknown): value is TemplateStringsArray => Array.isArray(value) && 'raw' in value;

/** The same rows, under a name by which SQL further down the chain can read them. */
export function aliased(relation: Relation, name: string): Relation {
  if (typeof name !== 'string' || name === '') throw new DataTypeError('alias needs a name that is not empty.');
  const result = pick(relation, relation.schema.names);
  aliases.set(result, name);
  return result;
}

/** A query that reads the aliased tables at or above `relation`, on the connection that they belong to. */
export async function sqlOver(
  relation: Relation,
  query: string,
  { schema, dialect }: SqlOptions<SchemaShape> = {},
): Promise<Relation> {
  const backend = ownerOf(relation) ?? (await services.defaultBackend());
  // The nearest table of a name hides earlier ones.
  const named = new Map(
    relationsIn(relation).flatMap(node => (aliases.has(node) ? [[aliases.get(node)!, node] as const] : [])),
  );
  for (const input of named.values()) checkComplete(input);
  const statement = await statementFor(backend, [query], [], dialect);
  return rawRelation(
    backend,
    { ...statement, inputs: await unshadowed(backend, named), aliases: [...named.keys()] },
    schema && Schema.parse(schema),
  );
}

/** Some engines would take a table that has the name of an alias for the alias itself, so it gets its database's name too. */
async function unshadowed(backend: Backend, named: ReadonlyMap<string, Relation>): Promise<Relation[]> {
  const inputs = [...named.values()];
  const names = new Set([...named.keys()].map(name => name.toLowerCase()));
  const shadowed = (node: Relation): TableSource | undefined =>
    node.kind === 'scan' &&
    node.source.kind === 'table' &&
    node.source.namespace.length === 0 &&
    names.has(node.source.name.toLowerCase())
      ? node.source
      : undefined;
  if (!inputs.flatMap(relationsIn).some(shadowed)) return inputs;
  const namespace = [await backend.currentDatabase()];
  const lasting = await backend.listTables(namespace);
  const qualify = (node: Relation): Relation | undefined => {
    const source = shadowed(node);
    return source && lasting.includes(source.name) ? scan({ ...source, namespace }, node.schema) : undefined;
  };
  return inputs.map(input => rewriteRelations(input, qualify));
}

export async function statementFor(
  backend: Backend,
  texts: readonly string[],
  values: readonly unknown[],
  dialect: string | undefined,
): Promise<RawStatement> {
  if (!backend.dialect) throw new UnsupportedOperationError('Raw SQL', backend.name);
  const inputs: Relation[] = [];
  const holes = values.map((value): RawQuery['parts'][number] => {
    const node = (value as { [NODE]?: Relation | ValueNode } | null | undefined)?.[NODE];
    if (!node) return literalFor(value);
    if (node.kind === 'literal' || node.kind === 'param') return node;
    if (!('schema' in node))
      throw new IntegrityError(
        'SQL takes plain values, parameters and tables. For a column or a scalar, pass its asTable().',
      );
    checkComplete(node);
    ownerOf(node, backend);
    return inputs.includes(node) ? inputs.indexOf(node) : inputs.push(node) - 1;
  });
  let parts: RawQuery['parts'] = texts
    .with(0, texts[0]!.replace(BEFORE_WITH, ''))
    .flatMap((text, index) => (index < holes.length ? [text, holes[index]!] : [text.replace(ENDING, '').trimEnd()]));
  if (dialect !== undefined && dialect !== backend.dialect) parts = await translated(parts, dialect, backend.dialect);
  return { parts, inputs, aliases: inputs.map(() => undefined), dialect: backend.dialect };
}

/** The transpiler sees a name in the place of each value or table, so users' values never pass through it. */
async function translated(parts: RawQuery['parts'], from: string, to: string): Promise<RawQuery['parts']> {
  let mark = 'spoonbill_part_';
  while (parts.some(part => typeof part === 'string' && part.toLowerCase().includes(mark))) mark += 'x_';
  const text = parts.map((part, index) => (typeof part === 'string' ? part : `${mark}${index}`)).join('');
  const pieces = (await services.translate(text, from, to)).split(new RegExp(`${mark}(\\d+)`, 'i'));
  return pieces.map((piece, index) => (index % 2 === 0 ? piece : parts[Number(piece)]!));
}

export async function rawRelation(
  backend: Backend,
  statement: RawStatement,
  declared: Schema | undefined,
): Promise<Relation> {
  const { schema, native } = await backend.describeQuery(statement, declared);
  if (schema.names.length === 0)
    throw new IntegrityError('sql needs a query that returns rows. Use rawSql for other statements.');
  return readAs(schema, declared, checked =>
    rawQuery(checked, statement.inputs, { ...statement, native, owner: backend }),
  );
}
