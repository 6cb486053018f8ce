import type { Context } from '../../sql/dialect.js';
import { lambda, unwrap } from './dialect/nulls.js';
import type { StoredType } from './dialect/stored.js';
import { conversionOf, coreOf, holdsNull, innerTypes } from './dialect/stored.js';
import { isComposite } from './dialect/types.js';
import type { Sql } from '../../sql/fragment.js';
import { atom, cast, fn, isNull } from '../../sql/fragment.js';
import type { DataType } from '../../types/data-type.js';
import { DataTypeError } from '../../types/errors.js';
import type { Client } from '../shared/client.js';
import type { Target } from '../shared/engine.js';
import { dropQuietly } from '../shared/staging.js';
import type { Write } from '../shared/write.js';
import type { StoredColumn } from './session.js';
import { parseStoredType } from './type-names.js';
import { createScratch } from './statements.js';

/** ClickHouse wraps a date or a time that its column cannot hold, and cannot take a Variant apart inside an array. */
const mayChange = (type: DataType, stored: StoredType): boolean =>
  (isComposite(type) || type.kind === 'date' || type.kind === 'timestamp') && conversionOf(type, stored) !== undefined;

function asStored(value: Sql, type: DataType, stored: StoredType, context: Context): Sql {
  if (!isComposite(type)) return cast(value, stored.text);
  const core = coreOf(stored);
  const plain = unwrap(value, type, context);
  const part = (item: Sql, index: number): Sql => asStored(item, innerTypes(type)[index]!, core.inner[index]!, context);
  const each = (items: Sql, index: number): Sql =>
    fn(
      'arrayMap',
      lambda(context, item => part(item, index)),
      items,
    );
  let whole = plain;
  if (type.kind === 'array') whole = each(plain, 0);
  else if (type.kind === 'map')
    whole = fn('mapFromArrays', each(fn('mapKeys', plain), 0), each(fn('mapValues', plain), 1));
  else if (type.kind === 'struct')
    whole = fn('tuple', ...core.inner.map((_, index) => part(fn('tupleElement', plain, index + 1), index)));
  return holdsNull(stored)
    ? fn('if', isNull(value), 'NULL', cast(cast(whole, core.text), stored.text))
    : cast(whole, core.text);
}

/** Fills `staged`, whose columns have a table's own types, from a query. A value that would not read back is an error. */
export async function fillExactly(
  client: Client,
  staged: Target,
  columns: readonly StoredColumn[],
  write: Write,
): Promise<void> {
  const { schema, signal } = write;
  const converting = columns.filter(({ name, stored }) => mayChange(schema.typeOf(name), stored));
  if (converting.length === 0) return write.fill(client, staged);
  const canonical = (column: StoredColumn): StoredColumn => ({
    ...column,
    stored: parseStoredType(client.write(context => context.dialect.typeName(schema.typeOf(column.name), context))),
  });
  const converted = ({ name, stored }: StoredColumn, context: Context): Sql =>
    asStored(atom(client.quote(name)), schema.typeOf(name), stored, context);
  const given = await createScratch(
    client,
    write.table,
    columns.map(column => (converting.includes(column) ? canonical(column) : column)),
  );
  try {
    await write.fill(client, given);
    for (const column of converting) {
      const readBack = client.write(
        context => conversionOf(schema.typeOf(column.name), column.stored)!(converted(column, context), context).text,
      );
      // As text, NaN and NULL equal themselves.
      const [changed] = await client.strings(
        `SELECT toString([${client.quote(column.name)}]) FROM ${client.name(given)} WHERE toString([${readBack}]) <> toString([${client.quote(column.name)}]) LIMIT 1`,
      );
      if (changed)
        throw new DataTypeError(
          `The column ${JSON.stringify(column.name)} cannot hold ${changed.slice(1, -1).slice(0, 100)} as ${column.stored.text}.`,
        );
    }
    const values = client.write(context =>
      columns
        .map(column => (converting.includes(column) ? converted(column, context).text : client.quote(column.name)))
        .join(', '),
    );
    await client.run(`INSERT INTO ${client.name(staged)} SELECT ${values} FROM ${client.name(given)}`, signal);
  } finally {
    await dropQuietly(client, given);
  }
}
