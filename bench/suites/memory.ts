/** The memory backend against Arquero. Each side starts from its own loaded table and ends with whole columns. */
import { ok, strictEqual } from 'node:assert';
import * as aq from 'arquero';
import * as sb from 'spoonbill';
import type { Timing } from '../harness.js';
import { geometricMean, race, report } from '../harness.js';

const [MANY, FEW] = [1_000_000, 100_000];
const MAX_GROWTH = 13;

type Columns = Record<string, ArrayLike<unknown>>;

interface Task {
  readonly ours: () => Promise<Columns>;
  readonly theirs: () => aq.ColumnTable;
  /** Puts both results in one order, where the task leaves it open. */
  readonly key?: string;
}

function salesOf(length: number) {
  let seed = 1;
  const below = (bound: number): number =>
    Math.floor(((seed = (seed * 48_271) % 2_147_483_647) / 2_147_483_647) * bound);
  const regions = Array.from({ length: 100 }, (_, index) => `region ${index}`);
  const sales = Array.from({ length }, (_, id) => ({
    id,
    customer: below(length / 10),
    region: regions[below(regions.length)]!,
    quantity: 1 + below(50),
    price: below(1e9) / 1e6,
  }));
  const customers = Array.from({ length: length / 10 }, (_, customer) => ({ customer, discount: below(30) / 100 }));
  return { sales, customers };
}

async function tasksOn(con: sb.Connection, length: number): Promise<Record<string, Task>> {
  const data = salesOf(length);
  const schema = {
    id: '!int32',
    customer: '!int32',
    region: '!string',
    quantity: '!int32',
    price: '!float64',
  } as const;
  const sales = await con.createTable(`sales_${length}`, sb.memtable(data.sales, { schema }));
  const customers = await con.createTable(
    `customers_${length}`,
    sb.memtable(data.customers, { schema: { customer: '!int32', discount: '!float64' } }),
  );
  const peer = { sales: aq.from(data.sales), customers: aq.from(data.customers) };
  const byCustomer = { groupBy: sales.cols.customer, orderBy: sales.cols.price };
  return {
    filter: {
      ours: () => sales.filter(c => c.price.gt(500).and(c.quantity.lt(25))).toColumns(),
      theirs: () => peer.sales.filter('d.price > 500 && d.quantity < 25').reify(),
    },
    group: {
      ours: () =>
        sales
          .groupBy('region', 'quantity')
          .agg(c => ({ n: sb.count(), total: c.price.sum(), mean: c.price.mean() }))
          .toColumns(),
      theirs: () =>
        peer.sales
          .groupby('region', 'quantity')
          .rollup({ n: aq.op.count(), total: aq.op.sum('price'), mean: aq.op.mean('price') }),
      key: 'total',
    },
    join: {
      ours: () => sales.join(customers, 'customer').toColumns(),
      theirs: () => peer.sales.join(peer.customers, 'customer'),
      key: 'id',
    },
    sort: {
      ours: () => sales.orderBy('region', sb.desc('price')).toColumns(),
      theirs: () => peer.sales.orderby('region', aq.desc('price')).reify(),
    },
    window: {
      ours: () =>
        sales
          .select('id', c => ({
            position: sb.rank().over(byCustomer).add(1),
            recent: c.price.mean().over({ ...byCustomer, rows: [-3, 0] }),
          }))
          .toColumns(),
      theirs: () =>
        peer.sales
          .groupby('customer')
          .orderby('price')
          .derive({ position: aq.op.rank(), recent: aq.rolling(aq.op.mean('price'), [-3, 0]) })
          .select('id', 'position', 'recent')
          .unorder(),
    },
  };
}

function checkSame(ours: Columns, theirs: aq.ColumnTable, key: string | undefined): void {
  const [left, right] = [aq.table(ours), theirs.ungroup()].map(table => (key ? table.orderby(key).reify() : table));
  strictEqual(left!.numRows(), right!.numRows());
  for (const name of right!.columnNames()) {
    const expected = right!.array(name);
    Array.from(left!.array(name)).forEach((value, row) => {
      ok(value === expected[row] || Math.abs(value / expected[row] - 1) < 1e-9, `${name} differs in row ${row}.`);
    });
  }
}

export async function run(): Promise<void> {
  const con = await sb.connect('memory://');
  const [many, few] = [await tasksOn(con, MANY), await tasksOn(con, FEW)];
  const versusPeer: Timing[] = [];
  const versusFew: Timing[] = [];
  for (const [name, { ours, theirs, key }] of Object.entries(many)) {
    versusPeer.push(await race({ ours, theirs, check: (mine, peer) => checkSame(mine, peer, key) }));
    report(`Memory: ${name}, 1M rows`, 'Arquero', versusPeer.at(-1)!);
    versusFew.push(await race({ ours, theirs: few[name]!.ours, check: () => undefined, rounds: 15 }));
    report(`Memory: ${name}, 1M rows`, '100k rows', versusFew.at(-1)!);
  }
  const overall = (timings: Timing[]): Timing => ({
    ours: geometricMean(timings.map(timing => timing.ours)),
    theirs: geometricMean(timings.map(timing => timing.theirs)),
  });
  report('Memory: geometric mean, 1M rows', 'Arquero', overall(versusPeer), 1);
  report('Memory: geometric mean, 1M rows', '100k rows', overall(versusFew), MAX_GROWTH);
  await con.close();
}
