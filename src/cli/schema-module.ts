/** The module that `codegen` writes, and reads again to find drift. */
import { identifierFor } from './tables.js';

type Columns = [name: string, type: string][];
export type Schemas = Map<string, Columns>;

export const HEADER = '// Written by `spoonbill codegen` (format 1). Run it again to update this file.';

const NAME = '[\\p{ID_Continue}$]+';
const STRING = `'(?:[^'\\\\]|\\\\.)*'|"(?:[^"\\\\]|\\\\.)*"`;
const BODY = `(?:${STRING}|[^'"}])*`;

function literal(text: string): string {
  const double = JSON.stringify(text).replace(/[\u2028\u2029]/g, mark => `\\u${mark.charCodeAt(0).toString(16)}`);
  return /['"]/.test(text) ? double : `'${double.slice(1, -1)}'`;
}

function unquote(written: string): string {
  if (!/^['"]/.test(written)) return written;
  const inner = written.slice(1, -1).replace(/\\.|"/g, part => {
    if (part === "\\'") return "'";
    return part === '"' ? '\\"' : part;
  });
  return JSON.parse(`"${inner}"`) as string;
}

/** A plain `__proto__` key would set the prototype. */
const key = (name: string): string => {
  if (name === '__proto__') return `[${literal(name)}]`;
  return /^[A-Za-z_$][\w$]*$/.test(name) ? name : literal(name);
};

export function writeModule(schemas: Schemas): string {
  const taken = new Set(['schemas']);
  const tables = [...schemas].map(([name, columns]) => ({ name, columns, identifier: identifierFor(name, taken) }));
  const constant = (identifier: string, entries: string[]): string =>
    `export const ${identifier} = {\n${entries.map(entry => `  ${entry},\n`).join('')}} as const;\n`;
  return [
    `${HEADER}\n// Pass a schema to open its table typed: con.table(name, { schema }), con.read(path, { schema }).\n`,
    ...tables.map(({ identifier, columns }) =>
      constant(
        identifier,
        columns.map(([name, type]) => `${key(name)}: ${literal(type)}`),
      ),
    ),
    constant(
      'schemas',
      tables.map(({ name, identifier }) => (key(name) === identifier ? identifier : `${key(name)}: ${identifier}`)),
    ),
  ].join('\n');
}

/** Reads the module without running it, and whatever a formatter has done to its quotes and spaces. */
export function parseModule(text: string): Schemas {
  const constants = new Map<string, Columns>();
  for (const [, identifier, body] of text.matchAll(
    new RegExp(`export const (${NAME})\\s*=\\s*\\{(${BODY})\\}`, 'gu'),
  )) {
    const entries = body!.matchAll(new RegExp(`\\[?(${STRING}|${NAME})\\]?(?:\\s*:\\s*(${STRING}|${NAME}))?`, 'gu'));
    constants.set(
      identifier!,
      Array.from(entries, ([, name, value]) => [unquote(name!), unquote(value ?? name!)]),
    );
  }
  return new Map(constants.get('schemas')?.map(([name, identifier]) => [name, constants.get(identifier) ?? []]));
}

export function differences(written: Schemas, actual: Schemas): string[] {
  const found = [...written.keys()].filter(table => !actual.has(table)).map(table => `${table} is gone`);
  for (const [table, columns] of actual) {
    if (!written.has(table)) {
      found.push(`${table} is new`);
      continue;
    }
    const [before, now] = [new Map(written.get(table)), new Map(columns)];
    const changes = [...new Set([...before.keys(), ...now.keys()])].flatMap(name => {
      const [was, is] = [before.get(name), now.get(name)];
      if (was === is) return [];
      if (!was) return `${table}.${name} is new (${is})`;
      return is ? `${table}.${name} was ${was}, and is ${is}` : `${table}.${name} is gone`;
    });
    const isReordered = changes.length === 0 && [...before.keys()].some((name, at) => name !== columns[at]![0]);
    found.push(...changes, ...(isReordered ? [`${table} has its columns in another order`] : []));
  }
  return found;
}
