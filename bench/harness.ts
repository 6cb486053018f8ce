import { deepStrictEqual } from 'node:assert';
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

/** What `npm run bench` passes to the `run` function of each suite. */
export interface Settings {
  /** A folder of TPC-H Parquet files. Without one, the suites make their own data. */
  readonly tpch: string | undefined;
  readonly postgresUrl: string | undefined;
  /** An empty folder that is removed afterwards. */
  readonly scratch: string;
}

export interface Race<Ours, Theirs> {
  readonly ours: () => Promise<Ours> | Ours;
  readonly theirs: () => Promise<Theirs> | Theirs;
  /** Throws unless both sides gave the same rows. Deep equality by default. */
  readonly check?: (ours: Ours, theirs: Theirs) => Promise<void> | void;
  readonly rounds?: number;
}

/** Median milliseconds of each side. */
export interface Timing {
  readonly ours: number;
  readonly theirs: number;
}

export const median = (values: readonly number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1]!;

export const geometricMean = (values: readonly number[]): number =>
  Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);

const MIN_GARBAGE_TO_COLLECT = 64 * 1024 * 1024;
const SWEEPING_MS = 100;
let heldAfterCollecting = 0;

/** One side should not pay for the other's garbage. A collection also discards optimized code, so small heaps are left. */
async function collectLargeGarbage(): Promise<void> {
  const held = (): number => process.memoryUsage().heapUsed + process.memoryUsage().external;
  if (held() - heldAfterCollecting < MIN_GARBAGE_TO_COLLECT) return;
  globalThis.gc?.();
  // Sweeping and the drivers' finalizers come after the collection.
  await setTimeout(SWEEPING_MS);
  heldAfterCollecting = held();
}

export async function time(work: () => unknown): Promise<number> {
  await collectLargeGarbage();
  const started = performance.now();
  await work();
  return performance.now() - started;
}

/** Checks that both sides agree, which also warms them up, then times them in turns. */
export async function race<Ours, Theirs>({
  ours,
  theirs,
  check = deepStrictEqual,
  rounds = 5,
}: Race<Ours, Theirs>): Promise<Timing> {
  await (async () => check(await ours(), await theirs()))();
  const times = { ours: [] as number[], theirs: [] as number[] };
  for (let round = 0; round < rounds; round++) {
    const order = round % 2 === 0 ? (['ours', 'theirs'] as const) : (['theirs', 'ours'] as const);
    for (const side of order) times[side].push(await time(side === 'ours' ? ours : theirs));
  }
  return { ours: median(times.ours), theirs: median(times.theirs) };
}

/** Prints one row of the results. `atMost` is the target for ours divided by theirs. */
export function report(work: string, peer: string, { ours, theirs }: Timing, atMost?: number, unit = 'ms'): void {
  const ratio = ours / theirs;
  const figure = (value: number): string => `${Number(value.toPrecision(3))} ${unit}`.trim();
  const target = atMost === undefined ? '' : `${Number(atMost.toPrecision(3))} ${ratio <= atMost ? 'met' : 'MISSED'}`;
  console.log(`| ${work} | ${peer} | ${figure(ours)} | ${figure(theirs)} | ${ratio.toPrecision(3)} | ${target} |`);
}

const PEERS = fileURLToPath(new URL('.peers/', import.meta.url));

/** Loads a heavy peer, first installing `packages` beside the benchmarks if it is missing. */
export function heavyPeer<Module>(name: string, packages: readonly string[]): Module {
  if (!existsSync(join(PEERS, 'node_modules', name))) {
    mkdirSync(PEERS, { recursive: true });
    if (!existsSync(join(PEERS, 'package.json'))) writeFileSync(join(PEERS, 'package.json'), '{ "private": true }\n');
    execFileSync('npm', ['install', '--no-audit', '--no-fund', '--loglevel=error', ...packages], {
      cwd: PEERS,
      stdio: ['ignore', 2, 2],
    });
  }
  return createRequire(PEERS)(name) as Module;
}
