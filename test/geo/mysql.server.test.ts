import * as sb from 'spoonbill';
import { expect, it } from 'vitest';
import { onEveryBackend } from '../support/backends.js';
import { SHAPES, tableOf } from './samples.js';

onEveryBackend(
  'geometry',
  backend => {
    it('stores geometries with their SRIDs, and reopens them', async () => {
      const given = tableOf([...SHAPES, 'SRID=4326;POINT(1 2)', null]);
      await backend.con.createTable('geo_stored', given);
      const reopened = (await backend.con.table('geo_stored')).orderBy('id');
      expect(await reopened.execute()).toEqual(await given.execute());
      expect(await reopened.cols.g!.srid().execute()).toEqual(await given.cols.g.srid().execute());
      expect(await (await backend.con.sql('SELECT g FROM geo_stored WHERE id = 0')).execute()).toEqual([
        { g: { type: 'Point', coordinates: [1, 1] } },
      ]);
    });

    it('casts WKT, EWKT and GeoJSON', async () => {
      const texts = [
        'LINESTRING(0 0,1 1,2 2)',
        'SRID=3857;POINT(1 2)',
        '{"type": "Point", "coordinates": [1, 2]}',
        null,
      ];
      const table = sb.memtable({ id: [0, 1, 2, 3], text: texts }).orderBy('id');
      expect(await backend.con.execute(table.cols.text.cast('geometry').srid())).toEqual([0, 3857, 4326, null]);
    });

    it.each([
      ['POINT(1', /Invalid GIS data/],
      ['POINT(1 2 3)', /Invalid GIS data/],
      ['{"type": "Point", "coordinates": [1, 2, 3]}', /coordinate dimensions/],
    ])('fails on %s', async (text, onMySql) => {
      await expect(backend.con.execute(sb.memtable([{ text }]).cols.text.cast('geometry'))).rejects.toThrow(
        backend.con.dialect === 'mysql' ? onMySql : /malformed/,
      );
    });

    it('names mixed SRIDs', async () => {
      const test = tableOf(['SRID=4326;POINT(1 2)']).cols.g.intersects('POINT(1 2)');
      await expect(backend.con.execute(test)).rejects.toThrow(/mixed SRIDs/);
    });

    it('refuses what it would answer differently', () => {
      const { g } = tableOf(SHAPES).cols;
      for (const value of [g.contains(g), g.distance(g), g.buffer(1), g.collect(), tableOf(['POINT EMPTY']).cols.g])
        expect(backend.con.supports(value)).toBe(false);
    });
  },
  { except: ['postgres', 'chdb'] },
);
