/**
 * Random pipelines give DuckDB's answer on every backend, or are refused as listed here. For a longer run or other cases:
 *
 *     SPOONBILL_RUNS=10000 SPOONBILL_SEED=7 npx vitest run test/agreement
 */
import fc from 'fast-check';
import * as sb from 'spoonbill';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { onEveryBackend } from '../support/backends.js';
import type { Answer } from './answers.js';
import { answerOf, difference } from './answers.js';
import type { Pipeline } from './pipelines.js';
import { pipelines, queryOf } from './pipelines.js';

const RUNS = Number(process.env.SPOONBILL_RUNS ?? 100);
const SEED = Number(process.env.SPOONBILL_SEED ?? 1);
/** Each batch has a seed of its own, and shrinks one failure. */
const BATCH = 100;
const MAX_SHRINKS = 400;

/** What each backend is known to refuse. Any other refusal is a fault. */
const EXPECTED_REFUSALS: Record<string, RegExp> = { sqlite: /^A range frame over (decimal|uint64)/ };

let reference: sb.Connection;
const expectations = new Map<string, Answer>();

beforeAll(async () => void (reference = await sb.connect()));
afterAll(() => reference.close());

/** What is wrong with a backend's answer, if anything. */
async function faultOf(con: sb.Connection, pipeline: Pipeline): Promise<string | undefined> {
  let stage = 'building';
  try {
    const query = queryOf(pipeline);
    stage = 'DuckDB';
    if (!expectations.has(pipeline.code)) expectations.set(pipeline.code, await answerOf(reference, query));
    stage = con.backend;
    return difference(await answerOf(con, query), expectations.get(pipeline.code)!, query.columns, pipeline.ordered);
  } catch (error) {
    const isRefusal = stage === con.backend && error instanceof sb.UnsupportedOperationError;
    if (isRefusal && EXPECTED_REFUSALS[con.backend]?.test(error.operation)) return undefined;
    return `${stage} failed: ${String(error).split('\n')[0]!.slice(0, 500)}`;
  }
}

onEveryBackend(
  'random pipelines',
  backend => {
    for (let start = 0; start < RUNS; start += BATCH) {
      const seed = SEED + start / BATCH;
      it(`agree with DuckDB for seed ${seed}`, { timeout: 600_000 }, async () => {
        let smallest: { pipeline: Pipeline; fault: string } | undefined;
        // Many shrunk choices give a pipeline that was already tried.
        const verdicts = new Map<string, boolean>();
        const agrees = async (pipeline: Pipeline) => {
          if (verdicts.has(pipeline.code)) return verdicts.get(pipeline.code)!;
          if (verdicts.size > BATCH + MAX_SHRINKS) return true;
          const fault = await faultOf(backend.con, pipeline);
          const passes = fault === undefined;
          if (!passes) smallest = { pipeline, fault };
          verdicts.set(pipeline.code, passes);
          return passes;
        };
        await fc.check(fc.asyncProperty(pipelines, agrees), { seed, numRuns: Math.min(BATCH, RUNS - start) });
        if (smallest) expect.fail(`\n${smallest.pipeline.code}\nawait con.execute(query);\n// ${smallest.fault}\n`);
      });
    }
  },
  { except: ['duckdb'] },
);
