import { DatabaseSync } from '@photostructure/sqlite';
import * as sb from 'spoonbill';
import { checkBackend, compileSql, connectBackend, defineDialect, defineOperation } from 'spoonbill/extend';
import { describe, expect, it } from 'vitest';
import { sha1 } from '../../examples/sha1-operation.js';
import { onEveryBackend } from '../support/backends.js';

const digests = sb
  .memtable({ id: [1, 2], text: ['abc', null] })
  .orderBy('id')
  .select(c => ({ digest: sha1(c.text) }));

onEveryBackend('extensions', backend => {
  it('run an added operation, or refuse it', async () => {
    if (['postgres', 'pglite'].includes(backend.name))
      await expect(backend.con.execute(digests)).rejects.toThrow(/sha1 is not supported/);
    else
      expect(await backend.con.execute(digests)).toEqual([
        { digest: 'a9993e364706816aba3e25717850c26c9cd0d89d' },
        { digest: null },
      ]);
  });

  it('find nothing wrong with our own backend', async () => {
    expect((await checkBackend(backend.con)).results.filter(({ outcome }) => outcome === 'wrong')).toEqual([]);
  });
});

describe('an added operation', () => {
  it('is checked, and is serialized by its name alone', () => {
    expect(() => sha1(1 as never)).toThrow(/sha1 needs string/);
    expect(sb.deserialize(JSON.stringify(sb.serialize(digests))).equals(digests)).toBe(true);
    expect(() => defineOperation({ name: 'upper', params: [], returns: 'string' }, {})).toThrow(/already exists/);
  });
});

describe('an added dialect', () => {
  defineDialect({
    name: 'plain',
    quote: '`',
    placeholders: 'positional',
    typeNames: { int32: 'INT' },
    rules: {
      length: 'LENGTH',
      contains: 'INSTR({0}, {1}) > 0',
      lower: ([text]) => `LCASE(${text})`,
      mean: 'AVERAGE',
      reverse: null,
    },
    limit: (count, offset) => `LIMIT ${offset}, ${count ?? -1}`,
  });
  const pets = sb.table('pets', { name: 'string' });
  const named = pets
    .filter(
      c => c.name.contains('e'),
      c => c.name.length().gt(sb.param('int32', 'least')),
    )
    .limit(2);

  it('is a list of differences', () => {
    expect(sb.toSql(named, { dialect: 'plain' })).toBe(
      "SELECT `name`\nFROM `pets`\nWHERE (INSTR(`name`, 'e') > 0)\n  AND LENGTH(`name`) > CAST(? AS INT)\nLIMIT 0, 2",
    );
    expect(sb.toSql(pets.cols.name.lower().length().mean(), { dialect: 'plain' })).toContain(
      'AVERAGE(LENGTH(LCASE(`name`)))',
    );
    expect(sb.supports(pets.cols.name.reverse(), { dialect: 'plain' })).toBe(false);
    expect(() => defineDialect({ name: 'typo', rules: { lenght: 'LEN' } })).toThrow('Did you mean "length"?');
  });

  it('drives a backend of its own, whose wrong answers the suite finds', async () => {
    const database = new DatabaseSync(':memory:', { returnArrays: true });
    database.exec("CREATE TABLE pets (name TEXT); INSERT INTO pets VALUES ('Rex'), ('Fern'), ('Tomas')");
    const schemas = new Map<string, Record<string, string>>();
    const con = connectBackend({
      name: 'plain',
      listTables: () => [...schemas.keys()],
      schemaOf: table => schemas.get(table)!,
      compile: query => compileSql(query, 'plain'),
      run: (plan, context) => database.prepare(plan.sql).all(...plan.values(context)) as unknown[][],
      async writeTable(table, schema, rows) {
        schemas.set(table, schema);
        database.exec(`CREATE TABLE ${table} (${Object.keys(schema).map(name => `"${name}"`)})`);
        const insert = database.prepare(`INSERT INTO ${table} VALUES (${Object.keys(schema).map(() => '?')})`);
        for await (const row of rows)
          insert.run(...Object.values(row).map(value => (typeof value === 'boolean' ? Number(value) : value)));
      },
    });
    expect(await con.execute(named, { params: { least: 3 } })).toEqual([{ name: 'Fern' }]);
    const { success, results } = await checkBackend(con);
    expect(success).toBe(false);
    expect(results.find(({ name }) => name === 'like is case-sensitive')).toMatchObject({ outcome: 'wrong' });
    expect(results.find(({ name }) => name === 'lengths count code points')).toMatchObject({ outcome: 'right' });
    await expect(con.transaction(() => 1)).rejects.toThrow(sb.UnsupportedOperationError);
  });
});
