// Reading and writing files, and exchanging frames with other libraries.
import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import * as arrow from 'apache-arrow';
import * as sb from 'spoonbill';

await using con = await sb.connect();
const schema = { day: '!date', price: 'float64' } as const;
const rows = [
  { day: '2024-02-01', price: 1.5 },
  { day: '2024-02-03', price: null },
];

const warnings: sb.InputError[] = [];
const csv: sb.ReadCsvOptions<typeof schema> = {
  schema,
  delimiter: ';',
  quote: '"',
  encoding: 'utf-8',
  header: false,
  names: ['day', 'price'],
  skip: 1,
  skipFooter: 1,
  nullValues: ['-'],
  dateOrder: 'dmy',
  decimalMark: ',',
  trim: true,
  padRows: true,
  scanAll: true,
  keepEmptyRows: false,
  onWarning: warning => void warnings.push(warning),
};
const input: sb.FileInput = { text: 'Prices\n01/02/2024; 1,5\n03/02/2024;-\nend;0\n', name: 'prices.csv' };
const prices: sb.Table<{ day: '!date'; price: 'float64' }> = (await con.readCsv(input, csv)).orderBy('day');
assert.deepEqual([await prices.execute(), warnings], [rows, []]);

let text = '';
const sink: sb.TextSink = { write: part => (text += part) };
const common: sb.WriteOptions = { onProgress: count => assert.ok(count >= 0), signal: AbortSignal.timeout(60_000) };
const csvOut: sb.WriteCsvOptions = { ...common, delimiter: '|', header: true, escapeFormulas: true, bom: false };
await prices.toCsv(sink, csvOut);
assert.deepEqual(text.trim().split(/\r?\n/), ['day|price', '2024-02-01|1.5', '2024-02-03|']);

const jsonOut: sb.WriteJsonOptions = { lines: true };
const jsonIn: sb.ReadJsonOptions = { types: { day: 'date' }, encoding: 'utf-8' };
await prices.toJson('prices.jsonl', jsonOut);
assert.deepEqual(await (await con.readJson('prices.jsonl', jsonIn)).execute(), rows);

const parquetOut: sb.WriteParquetOptions = { compression: 'zstd' };
const typed: sb.ReadOptions<typeof schema> = { schema };
await prices.toParquet('prices.parquet', parquetOut);
assert.deepEqual(await (await con.readParquet('prices.parquet', typed)).execute(), rows);

const xlsxOut: sb.WriteXlsxOptions = { sheet: 'Q1' };
const xlsxIn: sb.ReadXlsxOptions<typeof schema> = { sheet: 'Q1', schema };
await prices.toXlsx('prices.xlsx', xlsxOut);
assert.deepEqual(await (await con.readXlsx(readFileSync('prices.xlsx'), xlsxIn)).execute(), rows);

const geoOut: sb.WriteGeoJsonOptions = { geometry: 'at' };
await sb
  .memtable({ x: [1] })
  .mutate(c => ({ at: c.x.point(2) }))
  .toGeoJson('places.geojson', geoOut);
assert.deepEqual(await (await con.readGeo('places.geojson')).execute(), [
  { x: 1, geometry: { type: 'Point', coordinates: [1, 2] } },
]);

const frame: arrow.Table = await prices.toArrow();
writeFileSync('prices.arrow', arrow.tableToIPC(frame, 'file'));
assert.deepEqual(await (await con.readArrow('prices.arrow')).execute(), rows);
assert.deepEqual(await sb.memtable(frame satisfies sb.Frame).execute(), rows);

const dearest = sb.portable((table, count: number) => table.orderBy(sb.desc('price')).limit(count), { schema });
assert.deepEqual(await dearest(rows, 1), [rows[0]]);
const columns = await prices.dropNull().toColumns({ typedArrays: true });
assert.deepEqual(columns.price, Float64Array.of(1.5));
