import assert from 'node:assert/strict';
import * as sb from 'spoonbill';
import { join, joinCross, joinMany, joinOne, queryJsonSchema, semanticModel } from 'spoonbill/semantic';
import type { JsonFilter, ModelDescription, SemanticModel, TimeGrain, TimeRange } from 'spoonbill/semantic';

const shops = semanticModel({
  table: sb.memtable({ sid: [1], town: ['Bergen'] }),
  primaryKey: 'sid',
  dimensions: { town: c => c.town },
});
const items = semanticModel({
  table: sb.memtable({ rid: [1, 1, 2], units: [1, 2, 4] }),
  measures: { units: c => c.units.sum() },
});
const receipts = semanticModel({
  name: 'receipts',
  table: sb.memtable({ rid: [1, 2], sid: [1, 1], paid: [5, 9], at: [new Date('2024-01-10'), new Date('2024-02-10')] }),
  primaryKey: 'rid',
  measures: { takings: { expr: c => c.paid.sum(), description: 'With tax' }, n: () => sb.count() },
  joins: {
    shop: joinOne(shops, c => c.sid),
    items: joinMany(items, (receipt, item) => receipt.rid.eq(item.rid)),
    seller: join(shops, (receipt, shop) => receipt.sid.eq(shop.sid), { how: 'inner' }),
    anywhere: joinCross(shops),
  },
  timeDimension: 'at',
  smallestTimeGrain: 'day',
}).compute({ each: m => m.takings.div(m.items.units) });

const rows: { shop_town: string | null; takings: number | null; each: number | null }[] = await receipts
  .query({ dimensions: ['shop.town'], measures: ['takings', 'each'], orderBy: [['takings', 'desc']], limit: 5 })
  .execute();
assert.deepEqual(rows, [{ shop_town: 'Bergen', takings: 14, each: 2 }]);

const timeGrain = 'month' satisfies TimeGrain;
const timeRange: TimeRange = { start: '2024-02-01', end: '2024-02-29' };
assert.deepEqual(await receipts.query({ measures: ['n'], timeGrain, timeRange }).execute(), [
  { at: new Date('2024-02-01'), n: 1 },
]);

const filter: JsonFilter<'seller.town'> = {
  operator: 'AND',
  conditions: [{ field: 'seller.town', operator: 'in', values: ['Bergen'] }],
};
const count = receipts.query({ measures: ['n'], filters: [filter, '_.paid > 1', c => c.paid.lt(9)] });
assert.deepEqual(await count.cols.n.execute(), [1]);

const model: SemanticModel = receipts;
const description: ModelDescription = model.describe();
assert.equal(description.name, 'receipts');
assert.match(JSON.stringify(queryJsonSchema(model)), /takings/);
assert.deepEqual(await model.queryFromJson({ measures: ['takings'] }).execute(), [{ takings: 14 }]);
