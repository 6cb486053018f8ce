import * as sb from '../index.js';
import type { PreparedTest } from './catalog.js';
import { CATALOG } from './catalog.js';
import type { AnyTable, QueryOptions } from './dynamic.js';
import { aggregateAll, asTable, attempt, sampleRows } from './dynamic.js';
import type { Contract } from './load.js';
import { loadContract } from './load.js';

export interface TestResult {
  readonly name: string;
  readonly success: boolean;
  /** The measured value. For `all_values_should`, how many values are not allowed. Null if the test could not run. */
  readonly observed: unknown;
  /** Why it failed. */
  readonly message?: string;
}

export interface TestReport {
  readonly success: boolean;
  readonly results: readonly TestResult[];
}

const SAMPLES = 5;

/** A test that does not fit the table fails, and leaves the others to run. */
const inapplicable = (error: Error): PreparedTest => ({
  observe: { known: null },
  failureMessage: () => error.message,
});

async function runTests(
  table: AnyTable,
  contract: Contract,
  options: QueryOptions,
): Promise<[PreparedTest, TestResult][]> {
  const tests = await loadContract(contract, options.signal);
  const prepared = tests
    .map(test => attempt(() => CATALOG.get(test.test)!.prepare(test, table)))
    .map(each => (each instanceof Error ? inapplicable(each) : each));
  const measured = await aggregateAll(
    table,
    prepared.flatMap(({ observe }) => ('known' in observe ? [] : [observe])),
    options,
  );
  let next = 0;
  return prepared.map((each, index) => {
    const observed = 'known' in each.observe ? each.observe.known : measured[next++];
    const message = each.failureMessage(observed);
    const name = CATALOG.get(tests[index]!.test)!.name(tests[index]!);
    return [each, { name, success: message === undefined, observed, ...(message !== undefined && { message }) }];
  });
}

/**
 * Runs the tests of a contract in one scan, and reports each in the contract's order.
 *
 * @example
 * import { test } from 'spoonbill/contracts';
 * const report = await test(sb.memtable({ rating: [9, 7] }), [{ test: 'max_should', column: 'rating', be_less_than: 10 }]);
 * report; // => { success: true, results: [{ name: 'max-of-rating', success: true, observed: 9 }] }
 */
export async function test(table: sb.Table, contract: Contract, options: QueryOptions = {}): Promise<TestReport> {
  const results = (await runTests(asTable(table, 'test'), contract, options)).map(([, result]) => result);
  return { success: results.every(result => result.success), results };
}

/**
 * Resolves to the table if it passes every test of the contract, and rejects with a `ContractError` if not.
 *
 * @example
 * import { tests, validate } from 'spoonbill/contracts';
 * const ratings = await validate(sb.memtable({ rating: [9, 7] }), [tests.rowCountShould({ beExactly: 2 })]);
 * ratings.columns; // => ['rating']
 */
export async function validate<T extends sb.Table>(
  table: T,
  contract: Contract,
  options: QueryOptions = {},
): Promise<T> {
  const given = asTable(table, 'validate');
  const failures: sb.ContractFailure[] = [];
  for (const [{ isViolation }, { name, message }] of await runTests(given, contract, options)) {
    if (message === undefined) continue;
    if (!isViolation) failures.push({ name, message, samples: [] });
    else {
      const [count] = await aggregateAll(given, [sb.count({ where: isViolation })], options);
      failures.push({
        name,
        message,
        count: count as number,
        samples: await sampleRows(given.filter(isViolation), SAMPLES, options),
      });
    }
  }
  if (failures.length > 0) throw new sb.ContractError(failures);
  return table;
}
