import * as sb from 'spoonbill';
import { expect, it } from 'vitest';
import { onEveryBackend } from '../support/backends.js';

onEveryBackend(
  'a table in raw SQL',
  backend => {
    const stock = () =>
      backend.con.createTable('rawt_stock', sb.memtable({ id: [1, 2, 3, 4], n: [10, 20, 30, 40] }), {
        overwrite: true,
      });
    const valuesOf = (table: sb.Table) => table.orderBy('id').cols.n!.execute();
    /** The rows 3 and 4, in several steps. */
    const lastTwo = (table: sb.Table) =>
      table
        .orderBy(sb.desc('n'))
        .limit(2)
        .filter(c => c.id!.gt(0));

    it('gives the keys of a DELETE, under an alias or not', async () => {
      const table = await stock();
      const second = table.filter(c => c.id.eq(2));
      await backend.con.rawSql`DELETE FROM rawt_stock WHERE id IN (SELECT id FROM ${second})`;
      await backend.con.rawSql`-- the largest; (see below
        DELETE FROM rawt_stock WHERE id IN (SELECT big.id FROM ${lastTwo(table)} big WHERE big.n > ${30})`;
      expect(await valuesOf(table)).toEqual([10, 30]);
    });

    it('gives the keys of an UPDATE, through an outer join of a step with itself', async () => {
      const table = await stock();
      const step = lastTwo(table);
      const keys = step
        .leftJoin(
          step.filter(c => c.id!.gt(3)),
          'id',
        )
        .filter(c => c.n_right!.isNull())
        .select('id');
      if (backend.name === 'chdb')
        await backend.con
          .rawSql`ALTER TABLE rawt_stock UPDATE n = 0 WHERE id IN (SELECT id FROM ${keys} AS k) SETTINGS mutations_sync = 1`;
      else await backend.con.rawSql`UPDATE rawt_stock SET n = 0 WHERE id IN (SELECT id FROM ${keys} AS k)`;
      expect(await valuesOf(table)).toEqual([10, 20, 0, 40]);
    });

    it.runIf(backend.name === 'mysql')('is joined by an UPDATE and a DELETE', async () => {
      const table = await stock();
      const changes = sb.memtable({ id: [1, 2], n: [11, 22] });
      await backend.con.rawSql`UPDATE rawt_stock s JOIN ${changes} c ON c.id = s.id SET s.n = c.n`;
      const first = changes.filter(c => c.id.eq(1));
      await backend.con.rawSql`DELETE s FROM rawt_stock s JOIN ${first} ON ${first}.id = s.id`;
      expect(await valuesOf(table)).toEqual([22, 30, 40]);
    });

    it('stands in the query of an INSERT that is in parentheses, or in its values', async () => {
      const table = await stock();
      const last = lastTwo(table).select('id');
      if (backend.name === 'chdb')
        await backend.con.rawSql`INSERT INTO rawt_stock (id, n) (SELECT 5, COUNT(*) FROM ${last})`;
      else await backend.con.rawSql`INSERT INTO rawt_stock (id, n) VALUES (5, (SELECT COUNT(*) FROM ${last}))`;
      expect(await valuesOf(table)).toEqual([10, 20, 30, 40, 2]);
    });

    it('is read twice by its alias, and the result twice by later steps', async () => {
      const last = lastTwo(await stock()).alias('tail');
      const pairs = await last.sql('SELECT a.id AS id, b.n AS n FROM tail a JOIN tail b ON a.id <= b.id');
      expect(await pairs.orderBy('id', 'n').cols.n!.execute()).toEqual([30, 40, 40]);
      const again = await pairs
        .filter(c => c.n!.gt(0))
        .alias('pairs')
        .sql(
          'WITH few AS (SELECT id FROM pairs) SELECT a.id AS id FROM few a JOIN few b ON a.id = b.id JOIN tail ON tail.id = a.id',
        );
      expect(await again.join(again, 'id').join(lastTwo(pairs), 'id').count().execute()).toBe(17);
    });

    it('is read by its alias in both parts of a recursive query', async () => {
      const rows = (await stock()).filter(c => c.id.lt(4)).alias('few');
      const chain = await rows.sql(`WITH RECURSIVE chain AS (
        SELECT id, n FROM few WHERE id = 1
        UNION ALL SELECT few.id, few.n FROM few JOIN chain ON few.id = chain.id + 1
      ) SELECT id, n FROM chain`);
      expect(await valuesOf(chain)).toEqual([10, 20, 30]);
    });
  },
  { except: ['memory'] },
);
