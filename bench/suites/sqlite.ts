import * as sb from 'spoonbill';
import { connect } from 'spoonbill/sqlite';
import { heavyPeer, race, report } from '../harness.js';

const ROWS = 200_000;
const PEER = 'better-sqlite3';
const schema = { id: '!int64', name: '!string', amount: '!float64', day: '!date' } as const;
const COLUMNS = '(id INTEGER PRIMARY KEY, name TEXT NOT NULL, amount REAL NOT NULL, day DATE NOT NULL)';

export async function run(): Promise<void> {
  const rows = Array.from({ length: ROWS }, (_, id) => ({
    id,
    name: `name ${id % 100}`,
    amount: id / 4,
    day: `2024-01-${10 + (id % 20)}`,
  }));
  const Database = heavyPeer<typeof import('better-sqlite3')>(PEER, ['better-sqlite3@12']);
  const database = new Database(':memory:');
  const con = await connect(database);

  const load = await race({
    ours: async () =>
      (await con.createTable('ours', sb.memtable(rows, { schema }), { overwrite: true })).count().execute(),
    theirs() {
      const insert = database
        .exec(`DROP TABLE IF EXISTS theirs; CREATE TABLE theirs ${COLUMNS}`)
        .prepare('INSERT INTO theirs VALUES (?, ?, ?, ?)');
      database.transaction(() => rows.forEach(row => insert.run(row.id, row.name, row.amount, row.day)))();
      return database.prepare('SELECT count(*) FROM theirs').pluck().get();
    },
  });
  report(`SQLite: load ${ROWS} rows`, PEER, load);

  const t = await con.table('theirs', { schema });
  const compare = async (work: string, query: sb.Table, sql: string): Promise<void> =>
    report(
      `SQLite: ${work}`,
      PEER,
      await race({ ours: () => query.execute(), theirs: () => database.prepare(sql).all() }),
    );
  await compare(`fetch ${ROWS} rows`, t, 'SELECT * FROM theirs');
  await compare(
    'group an existing table',
    t
      .groupBy('name')
      .agg(c => ({ total: c.amount.sum() }))
      .orderBy('name'),
    'SELECT name, sum(amount) AS total FROM theirs GROUP BY name ORDER BY name',
  );
  await con.close();
  database.close();
}
