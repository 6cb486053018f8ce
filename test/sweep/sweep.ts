/** Runs a round on one backend, and reports each expression whose answer is not the defined one. */
import { inspect } from 'node:util';
import type * as sb from 'spoonbill';
import { BACKEND } from '../../src/api/node-key.js';
import { toColumnArrays } from '../../src/api/results.js';
import { openMemory } from '../../src/backends/memory/backend.js';
import { literal } from '../../src/ir/leaves.js';
import type { Aggregate, Column, Relation, ValueNode } from '../../src/ir/nodes.js';
import { aggregation, filter, pick, project, sort } from '../../src/ir/relations.js';
import { valueRewriter } from '../../src/ir/traverse.js';
import { call, sortKey } from '../../src/ir/values.js';
import { formatType, types } from '../../src/types/data-type.js';
import type { Datum } from '../../src/types/datum.js';
import { DataTypeError, QueryError, UnsupportedOperationError } from '../../src/types/errors.js';
import type { Slack } from './compare.js';
import { isSame, picksAmongEquals, roundsFloats } from './compare.js';
import { describeValue } from './describe.js';
import type { Step } from './interpret.js';
import { canStore, limitsOf } from './limits.js';
import { Random } from './random.js';
import type { Round } from './round.js';
import { columnsIn } from './round.js';
import { GROUP, ID, memtableOf, ROWS, store } from './tables.js';

export interface Report {
  readonly differences: string[];
  /** The expressions that were answered, and the messages of those that were refused. */
  answered: number;
  readonly refusals: string[];
}

type Columns = Datum[][];
/** Values that can share a query, as the function that makes that query. */
type Shape = (table: Relation, values: readonly ValueNode[]) => Relation;

interface Check {
  readonly value: ValueNode;
  readonly shape: Shape;
  /** Undefined if it must fail. */
  readonly expected: readonly Datum[] | undefined;
  readonly mayFail?: boolean;
  readonly slack: Slack;
  /** The rows of the table that it reads, for the report. */
  readonly rows?: readonly number[];
}

const BATCH = 24;
const ALL_ROWS = Array.from({ length: ROWS }, (_, row) => row);
const names = (values: readonly ValueNode[]) => values.map((_, index) => `v${index}`);
const isAmong = (rows: readonly number[]) => call('isIn', [ID, ...rows.map(row => literal(row, types.int32))]);
const perRow: Shape = (table, values) => project(sort(table, [sortKey(ID)]), names(values), values);
const onRows =
  (rows: readonly number[]): Shape =>
  (table, values) =>
    perRow(filter(table, [isAmong(rows)]), values);
/** Windows may become joins, which are slow to plan beside many other values. */
const overWindows: Shape = (table, values) => perRow(table, values);
const whole: Shape = (table, values) => aggregation(table, names(values), [], values as Aggregate[]);
const perGroup: Shape = (table, values) =>
  pick(
    sort(aggregation(table, [GROUP.name, ...names(values)], [GROUP], values as Aggregate[]), [sortKey(GROUP)]),
    names(values),
  );

const memory = openMemory();
const show = (value: unknown) => inspect(value, { breakLength: Infinity, depth: 5 });

export const sweep = (round: Round, con: sb.Connection, backend: string): Promise<Report> =>
  new Sweep(round, con, backend).run();

class Sweep {
  private readonly report: Report = { differences: [], answered: 0, refusals: [] };
  private readonly random: Random;
  private readonly storable: Column[];
  private stored: Relation | undefined;

  constructor(
    private readonly round: Round,
    private readonly con: sb.Connection,
    private readonly backend: string,
  ) {
    this.random = new Random(round.seed + 1);
    this.storable = [
      ID,
      GROUP,
      ...[...round.data.columns].flatMap(([pool, pair]) => (canStore(pool, backend) ? pair : [])),
    ];
  }

  async run(): Promise<Report> {
    const { round, con, backend } = this;
    const name = `sweep_${process.pid}`;
    if (round.storage !== 'memtable')
      this.stored = await store(con, backend, name, memtableOf(round.data, this.storable), round.storage, this.random);
    try {
      const byShape = new Map<Shape, Check[]>();
      for (const value of round.values) {
        if (!this.isAccepted([value], table => (value.kind === 'aggregate' ? whole : perRow)(table, [value]))) continue;
        for (const check of value.kind === 'call' ? this.scalarChecks(value) : await this.groupChecks(value)) {
          if (check.mayFail || !check.expected) await this.verify([check]);
          else byShape.set(check.shape, [...(byShape.get(check.shape) ?? []), check]);
        }
      }
      for (const [shape, checks] of byShape)
        while (checks.length > 0) await this.verify(checks.splice(0, shape === overWindows ? BATCH / 6 : BATCH));
      for (const [[verb, build], columns] of round.verbs)
        if (this.isAccepted(columns, build)) await this.verifyVerb(verb, build, columns);
    } finally {
      await con.dropTable(name, { force: true });
    }
    return this.report;
  }

  private memtable(values: readonly ValueNode[]): Relation {
    return memtableOf(this.round.data, columnsIn([ID, GROUP, ...values]));
  }

  private isAccepted(values: readonly ValueNode[], build: (table: Relation) => Relation): boolean {
    const isStored = columnsIn(values).every(({ name }) => this.storable.some(own => own.name === name));
    try {
      if (!isStored) throw new UnsupportedOperationError('A value that it cannot store', this.backend);
      this.con[BACKEND].check(build(this.stored ?? this.memtable(values)));
    } catch (error) {
      // A constant that the engine cannot hold fails again when the query runs, where that is judged.
      if (error instanceof UnsupportedOperationError) {
        this.report.refusals.push(error.message);
        return false;
      }
      if (!(error instanceof QueryError)) throw error;
    }
    this.report.answered++;
    return true;
  }

  /** The rows that have an answer are checked together, and now and then one of the others alone. */
  private scalarChecks(value: ValueNode): Check[] {
    const slack = {
      floatSize: roundsFloats(value) ? this.floatSize(value) : undefined,
      amongEquals: picksAmongEquals(value),
    };
    const outcomes = this.round.outcomes(value);
    const isPlain = ({ value: result, steps }: (typeof outcomes)[0]) =>
      result !== undefined && limitsOf(steps, this.backend).length === 0;
    const [plain, odd] = [true, false].map(wanted => ALL_ROWS.filter(row => isPlain(outcomes[row]!) === wanted)) as [
      number[],
      number[],
    ];
    if (odd.length === 0) return [{ value, shape: perRow, expected: outcomes.map(outcome => outcome.value!), slack }];
    const checks: Check[] = [];
    const row = this.random.pick(odd);
    const limits = limitsOf(outcomes[row]!.steps, this.backend);
    if ((plain.length === 0 || this.random.chance(0.4)) && limits.every(({ outcome }) => outcome === 'error')) {
      const result = outcomes[row]!.value;
      checks.push({
        value,
        shape: onRows([row]),
        expected: result === undefined ? undefined : [result],
        mayFail: true,
        slack,
        rows: [row],
      });
    }
    if (plain.length === 0) return checks;
    // With NULLs in place of the other rows' arguments it can share a query.
    const blank = (node: ValueNode) =>
      node.kind === 'column' ? call('cases', [node, isAmong(odd), literal(null, node.type)]) : undefined;
    const masked = valueRewriter({ enter: blank })(value);
    const blanked = this.round.outcomes(masked);
    if (blanked.every(isPlain) && this.random.chance(0.8))
      return [...checks, { value: masked, shape: perRow, expected: blanked.map(outcome => outcome.value!), slack }];
    return [
      ...checks,
      { value, shape: onRows(plain), expected: plain.map(at => outcomes[at]!.value!), slack, rows: plain },
    ];
  }

  /** The memory backend gives the answers of aggregates and windows. `truth.test.ts` holds it to others. */
  private async groupChecks(value: ValueNode): Promise<Check[]> {
    const shape = value.kind === 'window' ? overWindows : this.random.pick([whole, perGroup]);
    const found = await this.fetch(memory, shape(this.memtable([value]), [value]));
    const expected = found instanceof Error ? undefined : found[0]!;
    const children = value.children.map(child => this.round.outcomes(child));
    const steps: Step[] = [
      ...children.flat().flatMap(outcome => outcome.steps),
      ...ALL_ROWS.map(row => ({
        node: value,
        args: children.map(child => child[row]!.value!),
        result: expected && (expected[row] ?? null),
      })),
    ];
    const limits = limitsOf(steps, this.backend);
    if (limits.some(({ outcome }) => outcome === 'differs')) return [];
    const slack = { floatSize: this.floatSize(value), amongEquals: picksAmongEquals(value) };
    return [
      {
        value,
        shape,
        expected,
        mayFail: limits.length > 0 || children.flat().some(outcome => outcome.value === undefined),
        slack,
      },
    ];
  }

  /** The rounding of a sum goes by the size of its terms. */
  private floatSize(value: ValueNode): number {
    const op = value.kind === 'window' ? value.fn.op : 'op' in value ? value.op : '';
    if (!/^(sum|mean|arraySum|arrayMean|quantile|var|std|cov|corr|add|sub|mod|sin|cos|tan|ln|log2|log10)$/.test(op))
      return 0;
    const terms = value.children
      .slice(0, 2)
      .flatMap(child => this.round.outcomes(child).flatMap(outcome => outcome.value as number[]));
    const size = Math.max(0, ...terms.map(term => Math.abs(Number(term))).filter(Number.isFinite));
    return /^(corr|sin|cos|tan|l)/.test(op) ? 1 : /var|cov/.test(op) ? size ** 2 : size;
  }

  private async fetch(backend: typeof memory, relation: Relation): Promise<Columns | Error> {
    try {
      const batches = await backend.fetch(relation, { params: this.round.params, signal: undefined, decode: 'datum' });
      return toColumnArrays(relation.schema, batches) as Columns;
    } catch (error) {
      return error as Error;
    }
  }

  private async verify(checks: readonly Check[]): Promise<void> {
    const values = checks.map(check => check.value);
    const found = await this.fetch(this.con[BACKEND], checks[0]!.shape(this.stored ?? this.memtable(values), values));
    if (!(found instanceof Error)) return checks.forEach((check, index) => this.compare(check, found[index]!));
    if (checks.length > 1) {
      const before = this.report.differences.length;
      await this.verify(checks.slice(0, checks.length >> 1));
      await this.verify(checks.slice(checks.length >> 1));
      if (before === this.report.differences.length && !(found instanceof UnsupportedOperationError))
        this.onlyTogether(checks, found);
      return;
    }
    const [check] = checks as [Check];
    if (found instanceof UnsupportedOperationError) return void this.report.refusals.push(found.message);
    if (!(check.mayFail || !check.expected) || !(found instanceof QueryError || found instanceof DataTypeError))
      this.differs(
        check.value,
        check.rows?.length === 1 ? check.rows[0] : undefined,
        `fails: ${found.name}: ${found.message}`,
      );
  }

  private onlyTogether(checks: readonly Check[], error: Error): void {
    this.report.differences.push(`${this.place()} ${checks.length} values fail only together: ${error.message}`);
  }

  private compare({ value, expected, slack, rows = ALL_ROWS }: Check, actual: readonly Datum[]): void {
    if (!expected) return this.differs(value, rows[0], `gives ${show(actual[0])}, not an error`);
    if (actual.length !== expected.length)
      return this.differs(value, undefined, `gives ${actual.length} rows, not ${expected.length}`);
    const at = expected.findIndex((item, index) => !isSame(actual[index]!, item, value.type, slack));
    if (at >= 0)
      this.differs(
        value,
        value.kind === 'call' ? rows[at] : undefined,
        `gives ${show(actual[at])}, not ${show(expected[at])}`,
      );
  }

  private async verifyVerb(
    verb: string,
    build: (table: Relation) => Relation,
    columns: readonly Column[],
  ): Promise<void> {
    if (
      limitsOf(
        columns.flatMap(column => this.round.outcomes(column).flatMap(({ steps }) => steps)),
        this.backend,
      ).length > 0
    )
      return;
    const relation = build(this.memtable(columns));
    const expected = (await this.fetch(memory, relation)) as Columns;
    const found = await this.fetch(this.con[BACKEND], this.stored ? build(this.stored) : relation);
    const agrees = (values: Datum[], index: number) =>
      values.length === expected[index]!.length &&
      values.every((item, row) => isSame(item, expected[index]![row]!, relation.schema.types[index]!, {}));
    if (!(found instanceof Error) && found.every(agrees)) return;
    const outcome = found instanceof Error ? `fails: ${found.message}` : `gives ${show(found)}, not ${show(expected)}`;
    const values = columns.map(({ name }) => show(this.round.data.values.get(name)));
    this.report.differences.push(
      `${this.place()} ${verb} of ${formatType(columns[0]!.type)} ${outcome} on ${values.join(' and ')}`,
    );
  }

  private place(): string {
    return `${this.backend} (seed ${this.round.seed}, ${this.round.storage}):`;
  }

  private differs(value: ValueNode, row: number | undefined, outcome: string): void {
    this.report.differences.push(`${this.place()} ${describeValue(value, this.round, row)} ${outcome}`);
  }
}
