import type { Relation } from '../../ir/nodes.js';
import { rawQuery, scan } from '../../ir/relations.js';

export function withoutOwner(relation: Relation): Relation | undefined {
  if (relation.kind === 'rawQuery' && relation.owner) {
    return rawQuery(relation.schema, relation.inputs, { ...relation, owner: undefined, native: undefined });
  }
  if (relation.kind !== 'scan' || !relation.source.owner) return undefined;
  const { source, schema } = relation;
  return scan({ ...source, owner: undefined, ...(source.kind === 'table' && { native: undefined }) }, schema);
}
