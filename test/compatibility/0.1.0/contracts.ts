import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import * as sb from 'spoonbill';
import { check, contract, ContractError, defineSchema, profile, test, tests, validate } from 'spoonbill/contracts';
import type { Contract, ContractFailure, ContractOptions, ContractTest, DataSchema } from 'spoonbill/contracts';
import type { ParseOptions, TestReport, TestResult } from 'spoonbill/contracts';

const kinds = sb.memtable({ kind: ['tern', 'ibis'] });
const Birds: DataSchema<{ id: '!int32'; kind: '!string'; grams: 'float64' }> = defineSchema(
  {
    id: ['!int32', check.unique(), check.between(1, 99)],
    kind: ['!string', check.references(kinds, 'kind'), check.matches('^[a-z]+$'), check.notIn(['dodo'])],
    grams: ['float64', check.gt(0), check.satisfies('is light', grams => grams.lt(5000))],
  },
  { checks: [check.row('has an id', c => c.id.ne(0)), check.aggregate('is not empty', c => c.id.count().gt(0))] },
);
const raw = sb.memtable({ id: [1, 2], kind: ['tern', 'ibis'], grams: ['100', '-1'], note: ['a', 'b'] });
const lenient: ParseOptions = { strict: false };

const error: unknown = await Birds.parse(raw, lenient).catch((thrown: unknown) => thrown);
assert.ok(error instanceof ContractError && error instanceof sb.ContractError && error instanceof sb.SpoonbillError);
const failures: readonly ContractFailure[] = error.failures;
assert.deepEqual(
  failures.map(({ name, count, samples }) => [name, count, samples.length]),
  [['grams > 0', 1, 1]],
);

const { good, bad } = Birds.split(raw.drop('note'));
assert.deepEqual(await good.execute(), [{ id: 1, kind: 'tern', grams: 100 }]);
assert.deepEqual(await bad.cols.reasons.execute(), ['grams > 0']);
assert.deepEqual(Birds.pick('id').cast(good.select('id')).columns, ['id']);

const Weighed = Birds.omit('kind').extend({ kilos: 'float64' });
const checked = { validate: true } as const satisfies ContractOptions;
const weigh = contract(
  Birds,
  Weighed,
  birds => birds.drop('kind').mutate(c => ({ kilos: c.grams.div(1000) })),
  checked,
);
const kilos: (number | null)[] = await (await weigh(good)).cols.kilos.execute();
assert.deepEqual(kilos, [0.1]);

const listed: ContractTest[] = [
  tests.rowCountShould({ beExactly: 2 }),
  tests.maxShould('id', { beLessThan: 2 }),
  tests.allValuesShould('kind', { beOneOf: ['tern', 'ibis'] }),
  tests.columnsShould({ have: ['id'] }),
];
const report: TestReport = await test(raw, listed);
assert.deepEqual(
  [report.success, report.results.map((result: TestResult) => result.success)],
  [false, [true, false, true, true]],
);

writeFileSync('birds.yaml', 'version: 1\ntests:\n  - test: mean_should\n    column: id\n    be_greater_than: 1\n');
const file: Contract = 'birds.yaml';
assert.equal(await validate(raw, file), raw);
assert.ok((await test(raw, await profile(raw, { margin: 0.2 }))).success);
