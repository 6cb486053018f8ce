import * as sb from 'spoonbill';
import { expect, test } from 'vitest';
import { onEveryBackend } from '../support/backends.js';
import { numbers, PETS, pets, REX, rowsOf, TOM } from './support.js';

onEveryBackend('tables', backend => {
  test('a write with an unknown option is refused, and writes nothing', async () => {
    const { con } = backend;
    const table = await con.createTable('cx_options', PETS);
    await expect(con.insert('cx_options', [REX], { overwite: true } as never)).rejects.toThrow(/"overwrite"/);
    expect(await table.execute()).toEqual([]);
  });

  test('createTable from a schema gives an empty table that reopens with its types', async () => {
    const { con } = backend;
    const table = await con.createTable('cx_empty', PETS);
    expect(await table.execute()).toEqual([]);
    expect((await con.table('cx_empty')).schema).toEqual(table.schema);
    expect(await con.listTables({ like: '^cx_emp' })).toEqual(['cx_empty']);
  });

  test('createTable stores a memtable or a query', async () => {
    const { con } = backend;
    const all = await con.createTable('cx_all', pets(REX, TOM));
    await con.createTable(
      'cx_old',
      all.filter(c => c.age.gt(5)).select('id', c => ({ months: c.age.mul(12) })),
    );
    expect(await rowsOf(con, 'cx_all')).toEqual([REX, TOM]);
    expect(await rowsOf(con, 'cx_old')).toEqual([{ id: 1, months: 108 }]);
  });

  test('createTable keeps an existing table unless told to overwrite it', async () => {
    const { con } = backend;
    await con.createTable('cx_twice', pets(REX));
    await expect(con.createTable('cx_twice', pets(TOM))).rejects.toThrow(sb.SpoonbillError);
    expect(await rowsOf(con, 'cx_twice')).toEqual([REX]);
    await con.createTable('cx_twice', numbers(1), { overwrite: true });
    expect(await rowsOf(con, 'cx_twice')).toEqual([{ id: 0 }]);
  });

  test('a table can be overwritten by a query on itself', async () => {
    const { con } = backend;
    const table = await con.createTable('cx_self', numbers(4));
    await con.createTable(
      'cx_self',
      table.filter(c => c.id.gt(0)),
      { overwrite: true },
    );
    await con.insert(
      'cx_self',
      table.filter(c => c.id.gt(1)),
      { overwrite: true },
    );
    await con.insert('cx_self', table);
    expect(await table.orderBy('id').cols.id.execute()).toEqual([2, 2, 3, 3]);
  });

  test('table checks a declared schema, and names a missing table', async () => {
    const { con } = backend;
    await con.createTable('cx_typed', pets(REX, TOM));
    const typed = await con.table('cx_typed', { schema: { name: '!string' } });
    expect(await typed.orderBy('name').execute()).toEqual([{ name: 'Rex' }, { name: 'Tom' }]);
    await expect(con.table('cx_typed', { schema: { nmae: 'string' } })).rejects.toThrow(sb.ColumnNotFoundError);
    await expect((await con.table('cx_typed', { schema: { age: '!int32' } })).execute()).rejects.toThrow(/NULL/);
    await expect(con.table('cx_absent')).rejects.toThrow(/cx_absent/);
  });

  test('insert takes rows or a query, in any order of columns, and leaves the others NULL', async () => {
    const { con } = backend;
    await con.createTable('cx_insert', PETS);
    await con.insert('cx_insert', []);
    await con.insert('cx_insert', [{ age: 9, name: 'Rex', id: 1 }]);
    await con.insert('cx_insert', pets(TOM).select('name', 'id'));
    expect(await rowsOf(con, 'cx_insert')).toEqual([REX, TOM]);
    await con.insert('cx_insert', [TOM], { overwrite: true });
    expect(await rowsOf(con, 'cx_insert')).toEqual([TOM]);
  });

  test('insert names a column that the table lacks, and a value of the wrong type', async () => {
    const { con } = backend;
    await con.createTable('cx_misfit', PETS);
    await expect(con.insert('cx_misfit', [{ id: 1, nmae: 'Rex' }])).rejects.toThrow(/nmae.*"name"/);
    await expect(con.insert('cx_misfit', [REX, { id: 'two' }])).rejects.toThrow(/"id", row 1/);
    expect(await rowsOf(con, 'cx_misfit')).toEqual([]);
  });

  test.each([undefined, 'id'])('upsert updates and inserts, with the primary key %s', async primaryKey => {
    const { con } = backend;
    await con.createTable('cx_upsert', pets(REX, TOM), { primaryKey, overwrite: true });
    const [older, newcomer] = [
      { ...REX, age: 10 },
      { id: 3, name: 'Ada', age: 1 },
    ];
    await con.upsert('cx_upsert', [older, newcomer], 'id');
    await con.upsert('cx_upsert', [{ id: 2, age: 4 }], 'id');
    await con.upsert('cx_upsert', [{ id: 3 }, { id: 4 }], ['id']);
    expect(await rowsOf(con, 'cx_upsert')).toEqual([
      older,
      { ...TOM, age: 4 },
      newcomer,
      { id: 4, name: null, age: null },
    ]);
  });

  test('upsert matches a key of several columns exactly, and refuses one that repeats or is NULL', async () => {
    const { con } = backend;
    await con.createTable('cx_pair', pets(REX));
    const others = [
      { id: 1, name: 'Rex ', age: 2 },
      { id: 1, name: 'rex', age: 3 },
    ];
    await con.upsert('cx_pair', [{ ...REX, age: 1 }, ...others], ['id', 'name']);
    const expected = [{ ...REX, age: 1 }, ...others];
    const stored = (await con.table('cx_pair')).orderBy('age');
    expect(await stored.execute()).toEqual(expected);
    await expect(con.upsert('cx_pair', [TOM, TOM], 'id')).rejects.toThrow(sb.IntegrityError);
    await expect(con.upsert('cx_pair', [TOM], 'age')).rejects.toThrow(sb.IntegrityError);
    expect(await stored.execute()).toEqual(expected);
  });

  test('addColumn keeps the rows, and the column reopens with its type', async () => {
    const { con } = backend;
    await con.createTable('cx_wider', numbers(1));
    await con.addColumn('cx_wider', 'legs', 'uint8');
    await con.insert('cx_wider', [{ id: 1, legs: 4 }]);
    expect((await con.table('cx_wider')).schema).toEqual({ id: '!int32', legs: 'uint8' });
    await expect(con.addColumn('cx_wider', 'legs', 'string')).rejects.toThrow(sb.SpoonbillError);
    expect(await rowsOf(con, 'cx_wider')).toEqual([
      { id: 0, legs: null },
      { id: 1, legs: 4 },
    ]);
  });

  test('truncateTable empties a table, and dropTable removes it', async () => {
    const { con } = backend;
    const table = await con.createTable('cx_drop', pets(REX));
    await con.truncateTable('cx_drop');
    expect(await table.count().execute()).toBe(0);
    await con.dropTable('cx_drop');
    expect(await con.listTables()).not.toContain('cx_drop');
    await expect(table.execute()).rejects.toThrow(/cx_drop/);
    await expect(con.dropTable('cx_drop')).rejects.toThrow(/cx_drop/);
    await con.dropTable('cx_drop', { force: true });
  });

  test('a view follows its table, and can be replaced and dropped', async () => {
    const { con } = backend;
    const table = await con.createTable('cx_base', pets(REX));
    const view = await con.createView('cx_view', table.filter(c => c.name.ne("it's")).select('id'), {
      overwrite: true,
    });
    await con.insert('cx_base', [TOM]);
    expect(await view.orderBy('id').execute()).toEqual([{ id: 1 }, { id: 2 }]);
    expect(await con.listTables()).toContain('cx_view');
    await expect(con.createView('cx_view', table)).rejects.toThrow(sb.SpoonbillError);
    await con.createView('cx_view', table, { overwrite: true });
    expect(await rowsOf(con, 'cx_view')).toEqual([REX, TOM]);
    await con.dropView('cx_view');
    await con.dropView('cx_view', { force: true });
    expect(await con.listTables()).not.toContain('cx_view');
  });

  test('a temporary table serves queries that run at once, and joins a lasting one', async () => {
    const { con } = backend;
    const lasting = await con.createTable('cx_lasting', numbers(3));
    await con.createTable('cx_temp', numbers(1), { temp: true });
    const temp = await con.createTable('cx_temp', pets(REX), { temp: true, overwrite: true });
    await con.insert('cx_temp', [TOM]);
    const counts = await Promise.all(Array.from({ length: 20 }, () => temp.join(lasting, 'id').count().execute()));
    expect(new Set(counts)).toEqual(new Set([2]));
    expect(await con.listTables()).toContain('cx_temp');
    await con.dropTable('cx_temp');
    expect(await con.listTables()).not.toContain('cx_temp');
  });

  test('execute runs an expression on a table that is only named, and supports runs nothing', async () => {
    const { con } = backend;
    await con.createTable('cx_named', pets(REX, TOM));
    expect(await con.execute(sb.table('cx_named', PETS).cols.age.max())).toBe(9);
    expect(con.supports(sb.table('cx_nowhere', PETS).count())).toBe(true);
  });

  test('createTable and insert stream from another connection, and to one', async () => {
    const { con } = backend;
    await using other = await sb.connect('memory://');
    const source = await other.createTable('source', numbers(20_000));
    const copy = await con.createTable(
      'cx_copy',
      source.filter(c => c.id.ge(10)),
    );
    await con.insert(
      'cx_copy',
      source.filter(c => c.id.lt(10)),
    );
    const back = await other.createTable('back', copy);
    expect(await back.agg(c => ({ n: sb.count(), sum: c.id.sum() })).execute()).toEqual([
      { n: 20_000, sum: 199_990_000 },
    ]);
  });

  test('a load that fails halfway writes nothing, and leaves the old table whole', async () => {
    const { con } = backend;
    await using other = await sb.connect('memory://');
    const texts = Array.from({ length: 20_000 }, (_, id) => ({ id: id === 19_990 ? 'lots' : String(id) }));
    const table = await con.createTable('cx_whole', numbers(2));
    const before = await con.listTables();
    for (const owner of [other, con]) {
      const source = await owner.createTable('cx_texts', sb.memtable(texts));
      const failing = source.select(c => ({ id: c.id.cast('int32') }));
      await expect(con.createTable('cx_half', failing)).rejects.toThrow(sb.QueryError);
      await expect(con.createTable('cx_whole', failing, { overwrite: true })).rejects.toThrow(sb.QueryError);
      await expect(con.insert('cx_whole', failing)).rejects.toThrow(sb.QueryError);
      await expect(con.insert('cx_whole', failing, { overwrite: true })).rejects.toThrow(sb.QueryError);
      await expect(con.upsert('cx_whole', failing, 'id')).rejects.toThrow(sb.QueryError);
      await owner.dropTable('cx_texts');
    }
    expect(await table.orderBy('id').execute()).toEqual([{ id: 0 }, { id: 1 }]);
    expect(await con.listTables()).toEqual(before);
  });

  test('a NULL for a column that takes none fails the whole insert', async () => {
    const { con } = backend;
    await con.createTable('cx_required', pets(REX));
    const rows = sb.memtable([{ id: 5 }, { id: null }], { schema: { id: 'int32' } });
    await expect(con.insert('cx_required', rows)).rejects.toThrow(sb.SpoonbillError);
    expect(await rowsOf(con, 'cx_required')).toEqual([REX]);
  });

  test('databases can be created, filled, listed and dropped', async () => {
    const { con } = backend;
    expect(await con.listDatabases()).toContain(await con.currentDatabase());
    const database = 'cx_sales';
    await con.createDatabase(database, { force: true });
    await expect(con.createDatabase(database)).rejects.toThrow(sb.SpoonbillError);
    await con.createTable('cx_inside', pets(REX), { database, overwrite: true });
    await con.insert('cx_inside', [TOM], { database });
    expect(await (await con.table('cx_inside', { database })).orderBy('id').execute()).toEqual([REX, TOM]);
    expect(await con.listTables({ database })).toEqual(['cx_inside']);
    expect(await con.listTables()).not.toContain('cx_inside');
    await expect(con.dropDatabase(database)).rejects.toThrow(sb.SpoonbillError);
    await con.dropTable('cx_inside', { database });
    await con.dropDatabase(database);
    await con.dropDatabase(database, { force: true });
    expect(await con.listDatabases({ like: database })).toEqual([]);
  });
});

onEveryBackend(
  'primary keys',
  backend => {
    test('a repeated key fails the whole load', async () => {
      const { con } = backend;
      await con.createTable('cx_keyed', numbers(2), { primaryKey: 'id' });
      const rows = Array.from({ length: 20_000 }, (_, index) => ({ id: 20_000 - index }));
      await expect(con.insert('cx_keyed', rows)).rejects.toThrow(sb.SpoonbillError);
      expect(await rowsOf(con, 'cx_keyed')).toEqual([{ id: 0 }, { id: 1 }]);
    });
  },
  // ClickHouse's primary key only sorts.
  { except: ['chdb'] },
);
