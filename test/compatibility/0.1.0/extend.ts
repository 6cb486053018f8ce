// An operation, two dialects and two backends from outside the package.
import assert from 'node:assert/strict';
import Database from 'better-sqlite3';
import * as sb from 'spoonbill';
import { checkBackend, compileSql, connectBackend, defineDialect, defineOperation } from 'spoonbill/extend';
import { didYouMean, registerBackend } from 'spoonbill/extend';
import type {
  BackendDefinition,
  BackendReport,
  DataType,
  Datum,
  DialectDefinition,
  DialectRule,
} from 'spoonbill/extend';
import type { OperationDefinition, RelationNode, RunContext, SqlPlan, ValueNode } from 'spoonbill/extend';

const signature = { name: 'triple', params: ['int64'], returns: '!int64' } as const;
const definition: OperationDefinition<typeof signature> = { sql: { duckdb: '{0} * 3' }, javascript: n => n * 3 };
const triple = defineOperation(signature, definition);
for (const url of ['duckdb://', 'memory://', 'sqlite://']) {
  await using con = await sb.connect(url);
  assert.equal(await con.execute(triple(2)), 6);
}
assert.equal(sb.supports(triple(2), { dialect: 'mysql' }), false);

const reversed: DialectRule = ([text]) => `BACKWARDS(${text})`;
const warehouse: DialectDefinition = {
  name: 'warehouse',
  extends: 'postgres',
  quote: '`',
  rules: { length: 'LEN', lower: 'SMALL({0})', reverse: reversed, levenshtein: null, max: 'GREATEST_OF' },
  typeNames: { float64: 'DOUBLE' },
  limit: (count, offset) => `TAKE ${count} AFTER ${offset}`,
  placeholders: 'positional',
};
defineDialect(warehouse);
const pets = sb.table('pets', { name: 'string', age: 'int32' });
const sqlOf = (query: sb.Table | sb.Value): string => sb.toSql(query, { dialect: 'warehouse' });
assert.match(
  sqlOf(pets.select(c => ({ n: c.name.lower().reverse().length() })).limit(2)),
  /LEN\(.*BACKWARDS\(.*SMALL\(`name`\)[^]*TAKE 2 AFTER 0/,
);
assert.match(sqlOf(pets.cols.age.max()), /GREATEST_OF\(`age`\)/);
assert.throws(() => sqlOf(pets.cols.name.levenshtein('a')), sb.UnsupportedOperationError);

defineDialect({
  name: 'plain',
  placeholders: 'positional',
  limit: (count, offset) => `LIMIT ${count ?? -1} OFFSET ${offset}`,
});
const database = new Database().exec(
  "CREATE TABLE pets (name TEXT, age INT); INSERT INTO pets VALUES ('Rex', 9), ('Tom', 2)",
);
const overSql: BackendDefinition<SqlPlan> = {
  name: 'plain',
  listTables: () => ['pets'],
  schemaOf: async () => ({ name: 'string', age: 'int32' }),
  compile: query => compileSql(query, 'plain'),
  run: (plan, context: RunContext) => database.prepare(plan.sql).raw().all(plan.values(context)) as unknown[][],
  explain: plan => plan.sql,
  close: () => void database.close(),
};
registerBackend('plain', () => overSql);
const plain: sb.Connection = await sb.connect('plain://');
const adults = (await plain.table('pets'))
  .filter(c => c.age!.gt(sb.param('int32', 'age')))
  .select('name')
  .limit(5);
assert.deepEqual(await adults.execute({ params: { age: 3 } }), [{ name: 'Rex' }]);
assert.match(await adults.explain({ params: { age: 3 } }), /^SELECT/);
await plain.close();
assert.ok(!database.open);

// This one evaluates the nodes itself.
type Row = ReadonlyMap<string, Datum>;
const stored = new Map<string, { schema: Readonly<Record<string, string>>; rows: Row[] }>();

function valueOf(node: ValueNode): (row: Row) => Datum {
  const type: DataType = node.type;
  if (node.kind === 'literal') return () => node.value;
  if (node.kind === 'column') return row => row.get(node.name)!;
  if (node.kind !== 'call' || node.op !== 'eq' || type.kind !== 'boolean')
    throw new sb.UnsupportedOperationError(node.kind, 'lists');
  const [left, right] = node.args.map(valueOf);
  return row => left!(row) === right!(row);
}

function rowsOf(node: RelationNode): () => Row[] {
  if (node.kind === 'scan' && node.source.kind === 'table') {
    const { name } = node.source;
    return () => stored.get(name)!.rows;
  }
  if (node.kind === 'filter') {
    const [input, tests] = [rowsOf(node.input), node.values.map(valueOf)];
    return () => input().filter(row => tests.every(test => test(row)));
  }
  if (node.kind === 'project') {
    const [input, values] = [rowsOf(node.input), node.values.map(valueOf)];
    return () => input().map(row => new Map(node.schema.names.map((name, at) => [name, values[at]!(row)])));
  }
  if (node.kind !== 'limit') throw new sb.UnsupportedOperationError(node.kind, 'lists');
  const input = rowsOf(node.input);
  return () => input().slice(node.offset, node.offset + (node.count ?? Infinity));
}

await using lists = connectBackend({
  name: 'lists',
  listTables: () => [...stored.keys()],
  schemaOf: table => stored.get(table)!.schema,
  compile: query => ({ rows: rowsOf(query), names: query.schema.names }),
  async *run({ rows, names }) {
    for (const row of rows()) yield names.map(name => row.get(name));
  },
  async writeTable(table, schema, given) {
    const rows: Row[] = [];
    for await (const row of given) rows.push(new Map(Object.entries(row) as [string, Datum][]));
    stored.set(table, { schema, rows });
  },
  dropTable: table => void stored.delete(table),
});
const birds = await lists.createTable('birds', sb.memtable({ kind: ['tern', 'ibis'], site: ['dune', 'marsh'] }));
assert.deepEqual(
  await birds
    .filter(c => c.kind.eq('ibis'))
    .select('site')
    .limit(1)
    .execute(),
  [{ site: 'marsh' }],
);
assert.equal(lists.supports(birds.distinct()), false);
await lists.dropTable('birds');
assert.deepEqual(await lists.listTables(), []);

await using duckdb = await sb.connect();
const report: BackendReport = await checkBackend(duckdb);
assert.ok(
  report.success &&
    report.results.length > 0 &&
    report.results.every(({ name, outcome }) => name && outcome === 'right'),
);
assert.match(didYouMean('lenght', ['length']), /length/);
