import fc from 'fast-check';
import * as sb from 'spoonbill';
import type { Pass } from 'spoonbill/extend';
import { barrier, composed, defineDialect, defineOperation, op, runPasses } from 'spoonbill/extend';
import { afterAll, describe, expect, it } from 'vitest';
import { BACKEND } from '../../src/api/node-key.js';
import { answerOf, difference } from '../agreement/answers.js';
import { pipelines, queryOf } from '../agreement/pipelines.js';
import { differences } from '../memory/differential.js';
import { USES } from '../memory/operation-uses.js';
import { connectAs, openEngine } from './own-dialect.js';

const engine = await openEngine();
const reference = await sb.connect('memory://');
const own = connectAs('own', engine);
afterAll(() => Promise.all([engine.close(), reference.close()]));

describe('a dialect that is defined through the public API', () => {
  it('writes text with backslashes for an engine that takes them as escapes', async () => {
    const texts = ['\\', "\\'", 'a\\nb', "'; --", '\\\\'];
    expect(await own.execute(sb.memtable({ text: texts }).cols.text)).toEqual(texts);
    expect(await own.execute(sb.literal('a%\\').like('a\\%\\\\'))).toBe(true);
  });

  it.each(['own', 'frugal'] as const)('gives the defined answers to random pipelines as %s', async dialect => {
    const con = connectAs(dialect, engine);
    const count = Number(process.env.SPOONBILL_RUNS ?? 150);
    const accepted = fc.sample(pipelines, { seed: 3, numRuns: count }).filter(one => con.supports(queryOf(one)));
    expect(accepted.length).toBeGreaterThan(count / 3);
    for (const pipeline of accepted) {
      const query = queryOf(pipeline);
      const [actual, expected] = [await answerOf(con, query).catch(String), await answerOf(reference, query)];
      const fault = typeof actual === 'string' ? actual : difference(actual, expected, query.columns, pipeline.ordered);
      expect.soft(fault, pipeline.code.replace(/const [tu] = sb.memtable[^]*?\} \}\);\n/g, '')).toBeUndefined();
    }
  });

  it('composes a rule from other operations, and has a hook for its bugs', () => {
    const keepApart: Pass = node => (node.kind === 'distinct' ? barrier(node) : undefined);
    defineDialect({
      name: 'hooked',
      scalars: { log2: composed(([value]) => op('div', [op('ln', [value]), Math.LN2])) },
      workarounds: (root, dialect) => runPasses(root, dialect, [keepApart]),
      barrier: () => 'LIMIT ALL',
    });
    const query = sb
      .table('t', { x: '!float64' })
      .distinct()
      .select(c => ({ y: c.x.log2() }));
    expect(sb.toSql(query, { dialect: 'hooked' })).toMatch(/DISTINCT "x"\s+FROM "t"\s+LIMIT ALL[^]*LN\("x"\) END \//);
  });

  it('uses its own rule for an aggregate that the standard emulates, and for an added operation', () => {
    const twice = defineOperation({ name: 'twice', params: ['int64'], returns: 'int64' }, {});
    defineDialect({ name: 'modal', rules: { mode: 'MODE', first: null, twice: '2 * {0}' } });
    const { x } = sb.table('t', { x: 'int64' }).cols;
    expect(sb.toSql(twice(x).mode(), { dialect: 'modal' })).toContain('MODE(2 * "x")');
    expect(sb.supports(x.first({ orderBy: x }), { dialect: 'modal' })).toBe(false);
  });

  it('keeps the flavor of the dialect that it extends', () => {
    defineDialect({ name: 'cousin', extends: 'mariadb' });
    const query = sb.table('t', { text: 'string' }).select(c => ({ group: c.text.reExtract('(a)', 1) }));
    expect(sb.toSql(query, { dialect: 'cousin' })).toBe(sb.toSql(query, { dialect: 'mariadb' }));
  });

  it('names the operation that it refuses, and what that needs', () => {
    const query = sb.table('t', { items: 'array<int64>' }).cols.items.repeat(2);
    expect(() => sb.toSql(query, { dialect: 'own' })).toThrow('arrayRepeat is not supported on own: it needs range');
  });

  it.each([
    [{ fullJoins: true }, 'fullJoins is one of "any", "equality", "none"'],
    [{ rightJoin: false }, 'rightJoins'],
    [{ groupOnlyAggregates: ['colect'] }, 'Did you mean "collect"?'],
    [{ scalars: { sum: undefined } }, 'belongs in aggregates'],
  ])('is checked: %j', (mistake, message) => {
    expect(() => defineDialect({ name: 'mistaken', ...(mistake as object) })).toThrow(message);
  });
});

describe('the standard dialect', () => {
  /** Where this engine departs from the standard: floats beyond their range, and dates with fewer digits. */
  const KNOWN = /5e-324|1e999|2024-1-5/;
  const NAMES = `cast tryCast greatest least isNaN isInf second millisecond microsecond epochSeconds dayOfWeek dayOfYear
    isoYear weekOfYear truncate timeBucket delta elapsed fromEpoch makeDate makeTime makeTimestamp strftime
    array arrayLength arrayAt arraySlice arrayContains arrayIndex arrayRemove arrayConcat arraySort arrayUnique
    arrayIntersect arraySum arrayMean arrayMin arrayMax arrayAny arrayAll`.split(/\s+/);

  it.each(NAMES)('computes %s on edge values', async name => {
    const uses = USES.filter(([op]) => op === name);
    const refused: string[] = [];
    for (const use of uses) {
      try {
        const found = await differences(own[BACKEND], use, 2);
        expect(
          found.filter(line => !KNOWN.test(line)),
          JSON.stringify(use),
        ).toEqual([]);
      } catch (error) {
        if (!(error instanceof sb.UnsupportedOperationError)) throw error;
        refused.push(JSON.stringify(use));
      }
    }
    expect(refused.length).toBeLessThan(uses.length);
    expect(refused).toMatchSnapshot();
  });

  it('adds intervals, and multiples of them', async () => {
    const query = sb
      .memtable({ n: [0, 1, -13, null] })
      .mutate(() => ({ day: sb.literal('2024-01-31', 'date'), at: sb.literal('2024-03-31 23:59:59.5', 'timestamp') }))
      .mutate(c => ({
        months: c.day.add(c.n.asInterval('month')),
        hours: c.at.add(c.n.asInterval('hour')),
        mixed: c.at.add(sb.interval({ months: -1, days: 2, milliseconds: 1500 }).mul(c.n)),
      }))
      .orderBy('n');
    expect(await own.execute(query)).toEqual(await reference.execute(query));
  });
});
