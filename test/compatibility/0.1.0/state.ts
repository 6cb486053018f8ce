import assert from 'node:assert/strict';
import * as sb from 'spoonbill';
import { openStore, type NewRecord, type Store, type StoreOptions } from 'spoonbill/state';

type Chore = { name: '!string'; done: '!boolean'; note: 'string' };
const options: StoreOptions<Chore, 'name'> = {
  schema: { name: '!string', done: '!boolean', note: 'string' },
  key: 'name',
};

for (const on of [undefined, 'chores.duckdb', await sb.connect('memory://')]) {
  const chores: Store<Chore, 'name'> = await openStore('chores', { ...options, on });
  const record: NewRecord<Chore> = { name: 'dishes', done: false };
  await chores.append(record);
  await chores.append({ name: 'taxes', done: false, note: 'soon' });
  await assert.rejects(chores.append(record), sb.IntegrityError);
  await chores.update('dishes', { done: true });
  await chores.remove('taxes');
  assert.deepEqual(await chores.get('dishes'), { name: 'dishes', done: true, note: null });
  assert.deepEqual(await chores.current.cols.name.execute(), ['dishes']);
  assert.equal(await chores.history.count().execute(), 4);
  assert.deepEqual(await chores.asOf(new Date(0)).execute(), []);
  await chores.close();
}
