/** A long run of the sweep: `npm run sweep -- --count 200000 --seed 1 --backends duckdb,mysql --only cast,add`. */
import { parseArgs } from 'node:util';
import * as sb from '../../src/index.js';
import { Round } from './round.js';
import { sweep } from './sweep.js';

const ROUND = 500;
const text = { type: 'string' } as const;
const { values: options } = parseArgs({
  options: { count: text, seed: text, backends: text, only: text, refusals: { type: 'boolean' } },
});
const first = Number(options.seed ?? Math.floor(Math.random() * 1e9));
const names = (options.backends ?? 'memory,duckdb,sqlite,pglite,postgres,mysql,chdb').split(',');
const urlOf = (name: string) => process.env[`SPOONBILL_${name.toUpperCase()}_URL`] ?? `${name}://`;
const runs = await Promise.all(
  names.map(async name => ({
    name,
    con: await sb.connect(urlOf(name)),
    answered: 0,
    differences: 0,
    seconds: 0,
    refusals: new Map<string, number>(),
  })),
);

for (let seed = first; (seed - first) * ROUND < Number(options.count ?? 10_000); seed++) {
  const round = new Round(seed, ROUND, options.only?.split(','));
  for (const run of runs) {
    const start = performance.now();
    const report = await sweep(round, run.con, run.name);
    run.seconds += (performance.now() - start) / 1000;
    run.answered += report.answered;
    run.differences += report.differences.length;
    for (const message of report.refusals) run.refusals.set(message, (run.refusals.get(message) ?? 0) + 1);
    for (const line of report.differences) console.log(line.replace(/\s+/g, ' ').slice(0, 2000));
  }
}
for (const { name, con, answered, differences, seconds, refusals } of runs) {
  const refused = [...refusals.values()].reduce((sum, count) => sum + count, 0);
  console.log(
    `# ${name} from seed ${first}: ${answered} run, ${refused} refused, ${differences} differ, ${seconds.toFixed(0)} s`,
  );
  if (options.refusals) for (const [message, count] of refusals) console.log(`#   ${count} × ${message}`);
  await con.close();
}
process.exitCode = runs.some(run => run.differences > 0) ? 1 : 0;
