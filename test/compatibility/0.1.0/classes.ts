// The exported classes, as applications test for them, construct them and extend them.
import assert from 'node:assert/strict';
import * as sb from 'spoonbill';

const t = sb.memtable({ n: [1, 2], word: ['a', 'b'] });

function kindOf(subject: unknown): string {
  if (subject instanceof sb.Table) return `table of ${subject.columns.join()}`;
  return subject instanceof sb.Value ? `value of ${subject.type()}` : 'other';
}
assert.deepEqual([t, t.cols.n, t.cols.word.upper(), t.count(), t.groupBy('n')].map(kindOf), [
  'table of n,word',
  'value of !int64',
  'value of !string',
  'value of !int64',
  'other',
]);

class Report extends sb.Table<{ n: '!int64' }> {
  total(): Promise<number | null> {
    return this.cols.n.sum().execute();
  }
  override toString(): string {
    return 'a report';
  }
}
const report: Report = Object.setPrototypeOf(t.select('n'), Report.prototype);
assert.deepEqual(
  [await report.total(), report.toString(), await report.limit(1).count().execute()],
  [3, 'a report', 1],
);

class AccessError extends sb.QueryError {
  override name = 'AccessError';
  constructor(readonly user: string) {
    super(`${user} may not`, { sql: 'SELECT 1', cause: 'policy' });
  }
}
class AppError extends sb.SpoonbillError {}

const errors: [sb.SpoonbillError, string][] = [
  [new AccessError('ann'), 'AccessError'],
  [new AppError('own'), 'SpoonbillError'],
  [new sb.ColumnNotFoundError('m', ['n']), 'ColumnNotFoundError'],
  [new sb.DataTypeError('type'), 'DataTypeError'],
  [new sb.IntegrityError('integrity'), 'IntegrityError'],
  [new sb.UnsupportedOperationError('op', 'engine', 'reason'), 'UnsupportedOperationError'],
  [new sb.ConnectionError('down', { cause: 1 }), 'ConnectionError'],
  [new sb.InputError('bad', { file: 'a.csv', line: 2 }), 'InputError'],
];
for (const [error, name] of errors) {
  assert.ok(error instanceof sb.SpoonbillError && error instanceof Error);
  assert.equal(error.name, name);
}

async function failure<E>(kind: new (...args: never[]) => E, work: () => unknown): Promise<E> {
  const error = await (async () => work())().then(
    () => assert.fail('It did not fail.'),
    (thrown: unknown) => thrown,
  );
  assert.ok(error instanceof kind, String(error));
  return error as E;
}

await using con = await sb.connect();
const dynamic = await con.readCsv({ text: 'n\n1\n' });
const missing = await failure(sb.ColumnNotFoundError, () => dynamic.select('m'));
assert.deepEqual([missing.column, missing.available], ['m', ['n']]);
await failure(sb.DataTypeError, () => dynamic.cols.n!.upper());
await failure(sb.IntegrityError, () => dynamic.drop('n'));
const rejected = await failure(sb.QueryError, () => con.rawSql('SELECT nothing_here'));
assert.ok(rejected.sql?.includes('nothing_here') && rejected.cause);
const unread = await failure(sb.InputError, () =>
  con.readCsv({ text: 'n\nx\n', name: 'a.csv' }, { schema: { n: 'int32' } }),
);
assert.deepEqual([unread.file, unread.line], ['a.csv', 2]);
const own = sb.udf.scalar({ params: ['int64'], returns: 'int64' }, n => n);
const refused = await failure(sb.UnsupportedOperationError, () => sb.toSql(own(1), { dialect: 'postgres' }));
assert.equal(refused.backend, 'postgres');
await con.close();
await failure(sb.ConnectionError, () => con.listTables());
