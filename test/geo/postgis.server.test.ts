import * as sb from 'spoonbill';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { airportsPerState } from '../../examples/airports-per-state.js';
import { serverUrl } from '../support/backends.js';
import { expectRefusal } from '../support/refusals.js';
import { BINARY, EMPTIES, ODD, queryOf, settled, SHAPES, UNARY } from './samples.js';

const url = serverUrl('postgres');
const mysqlUrl = serverUrl('mysql');

/** MariaDB refuses the other methods, and any method of an empty geometry. */
const ON_MARIADB = [
  ...['itself', 'eq', 'asBinary', 'geometryType', 'srid', 'setSrid', 'x', 'y', 'xMin', 'xMax', 'yMin', 'yMax'],
  ...['area', 'length', 'nPoints', 'geometryN', 'pointN', 'endPoint'],
  ...['covers', 'coveredBy', 'intersects', 'disjoint', 'geoEquals', 'orderingEquals'],
];

describe.skipIf(!url)('PostGIS', () => {
  let con: sb.Connection;
  let others: sb.Connection[];

  beforeAll(async () => {
    con = await sb.connect(url);
    others = await Promise.all(
      ['duckdb://', 'sqlite://', 'memory://', ...(mysqlUrl ? [mysqlUrl] : [])].map(each => sb.connect(each)),
    );
    await con.rawSql(`
      DROP TABLE IF EXISTS geo_sites, geo_copy;
      CREATE TABLE geo_sites (id integer, flat geometry(Point, 4326), round geography(Point));
      INSERT INTO geo_sites SELECT i, place, place
        FROM generate_series(0, 9999) AS i, ST_SetSRID(ST_Point(i % 100, i / 100 * 0.5), 4326) AS place;
      CREATE INDEX geo_flat ON geo_sites USING gist (flat);
      CREATE INDEX geo_round ON geo_sites USING gist (round);
      ANALYZE geo_sites`);
  });

  afterAll(async () => {
    await con.rawSql('DROP TABLE IF EXISTS geo_sites, geo_copy');
    await Promise.all([con, ...others].map(each => each.close()));
  });

  const uses = [
    ...Object.entries(UNARY).map(([name, use]) => [name, use, 1] as const),
    ...Object.entries(BINARY).map(([name, use]) => [name, use, 2] as const),
  ];

  it.each(uses)(
    'gives the answer of %s that the other backends give, unless MySQL refuses',
    async (name, use, arity) => {
      for (const texts of arity === 1
        ? [SHAPES, [...EMPTIES, ...ODD]]
        : [SHAPES, [...EMPTIES, SHAPES[0]!, SHAPES[3]!]]) {
        const query = queryOf(use, texts, arity);
        const expected = settled(await con.execute(query));
        for (const [index, other] of others.entries()) {
          const isRefused = other.backend === 'mysql' && !(texts === SHAPES && ON_MARIADB.includes(name));
          if (isRefused) await expectRefusal(other, query);
          else expect(settled(await other.execute(query)), `backend ${index}`).toEqual(expected);
        }
      }
    },
  );

  it('introspects geometry and geography, and measures a geography in metres', async () => {
    const sites = await con.table('geo_sites', { schema: { id: 'int32', flat: 'geometry', round: 'geometry' } });
    const site = sites.filter(c => c.id.eq(1));
    const origin = 'SRID=4326;POINT(0 0)';
    const [row] = await site
      .select('round', c => ({ degrees: c.flat.distance(origin), metres: c.round.distance(origin), x: c.round.x() }))
      .execute();
    expect(row).toEqual({
      round: { type: 'Point', coordinates: [1, 0] },
      degrees: 1,
      metres: expect.closeTo(111_319.49, 1),
      x: 1,
    });
    expect(await (await con.createTable('geo_copy', site)).execute()).toEqual(await site.execute());
    await con.insert('geo_sites', site);
    await con.insert('geo_sites', [{ id: 1, round: origin }]);
    expect(await site.count().execute()).toBe(3);
  });

  it('uses spatial indexes in filters and joins', async () => {
    const sites = await con.table('geo_sites');
    const zone = 'SRID=4326;POLYGON((1 1,3 1,3 3,1 1))';
    const zones = sb.memtable([{ zone }], { schema: { zone: 'geometry' } });
    expect(await sites.filter(c => c.flat.within(zone)).explain()).toMatch(/Index Scan.* geo_flat/);
    expect(await sites.filter(c => c.round.dWithin(zone, 500)).explain()).toMatch(/Index Scan.* geo_round/);
    expect(await zones.join(sites, (a, b) => a.zone.contains(b.flat)).explain()).toMatch(/Index Scan.* geo_flat/);
  });

  it('notices when the extension is created', async () => {
    await con.rawSql('DROP DATABASE IF EXISTS geo_bare');
    await con.rawSql('CREATE DATABASE geo_bare TEMPLATE template0');
    const bare = await sb.connect(Object.assign(new URL(url!), { pathname: '/geo_bare' }).href);
    try {
      const x = sb.literal(1).point(2).x();
      await expect(bare.execute(x)).rejects.toThrow(/lacks PostGIS/);
      await bare.rawSql('CREATE SCHEMA aside; CREATE EXTENSION postgis SCHEMA aside');
      expect(await bare.execute(x)).toBe(1);
    } finally {
      await bare.close();
      await con.rawSql('DROP DATABASE geo_bare WITH (FORCE)');
    }
  });

  it('counts the same airports in each state as DuckDB', async () => {
    const [ours, theirs] = await Promise.all(
      [con, others[0]!].map(async each => (await airportsPerState(each)).execute()),
    );
    expect(ours).toEqual(theirs);
  });
});
