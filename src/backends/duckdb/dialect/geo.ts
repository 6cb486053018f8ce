/**
 * A geometry is a struct with the one field `ewkb`, a BLOB. Unlike DuckDB's own GEOMETRY it keeps an SRID for each
 * value and any version reads it; unlike a bare BLOB it tells its type. A new form would take another field name.
 */
import { column, literal } from '../../../ir/leaves.js';
import type { Call, ValueNode } from '../../../ir/nodes.js';
import { isGeoOperation } from '../../../ir/operations/geo.js';
import { builtInOperations } from '../../../ir/operations/index.js';
import { call } from '../../../ir/values.js';
import type { DataType } from '../../../types/data-type.js';
import { arrayType, types } from '../../../types/data-type.js';
import type { AggregateRule, AggregateRules, Args, Context, Rule, Rules } from '../../../sql/dialect.js';
import type { Sql } from '../../../sql/fragment.js';
import { atom, fn, notNull } from '../../../sql/fragment.js';
import { requireOperation, useOf } from '../../../sql/rules/javascript.js';
import { rulesFor } from '../../../sql/rules/lookup.js';
import { inJavaScript } from './scalars.js';

export const GEOMETRY_FIELD = 'ewkb';
export const GEOMETRY_TYPE = `STRUCT(${GEOMETRY_FIELD} BLOB)`;

export const geometryLiteral = (datum: string): Sql => atom(`struct_pack(${GEOMETRY_FIELD} := unhex('${datum}'))`);

/** Geometries and floats already have the types that the function takes. */
const inGeos: Rule = (args, node, context) =>
  node.args.every(({ type }) => type.kind === 'geometry' || type.kind === 'float64')
    ? fn(requireOperation(useOf(node), context), ...args)
    : inJavaScript(args, node, context);

const applied = (node: Call, args: Sql[], context: Context): Sql => inGeos(args as unknown as Args, node, context);

const given = (type: DataType): ValueNode => column('', type);

export const convertGeometry = (value: Sql, from: DataType, to: DataType, lenient: boolean, context: Context): Sql =>
  applied(call(lenient ? 'tryCast' : 'cast', [given(from)], { to: to.name }), [value], context);

/** Reads a column of DuckDB's own GEOMETRY, as in a GeoParquet file. */
export function readNativeGeometry(value: Sql, srid: number, context: Context): Sql {
  const geometry = convertGeometry(fn('ST_AsWKB', value), types.binary, types.geometry, false, context);
  const located = call('geoSetSrid', [given(types.geometry), literal(srid, types.int32)]);
  return srid === 0 ? geometry : applied(located, [geometry, context.literal(srid, types.int32)], context);
}

/** DuckDB calls only scalar JavaScript functions, so this one takes the list of a group. */
const overList: AggregateRule = ([value], site, context) => {
  const { op, type, options } = site.node;
  return fn(
    requireOperation({ op, args: [arrayType(types.geometry)], type, options }, context),
    site.call('list', [value], { where: notNull(value) }),
  );
};

export const geoRules: Rules = rulesFor(builtInOperations.filter(isGeoOperation), () => inGeos);
export const geoAggregates: AggregateRules = { geoUnaryUnion: overList, geoExtent: overList };
