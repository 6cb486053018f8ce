import type { Relation, ValueNode } from '../../../ir/nodes.js';
import { analyticOperations } from '../../../ir/operations/aggregate.js';
import { isGeoOperation } from '../../../ir/operations/geo.js';
import { relationsIn, valuesIn } from '../../../ir/traverse.js';
import type { Udf } from '../../../ir/udf.js';
import { UnsupportedOperationError } from '../../../types/errors.js';
import { services } from '../../../api/services.js';
import { isImplemented, runsInJavaScript } from '../../../reference/functions/index.js';

const BUILT_INTO_ENGINE = new Set(['arrayMap', 'arrayFilter', ...Object.keys(analyticOperations)]);

export function refuse(operation: string, reason?: string): never {
  throw new UnsupportedOperationError(operation, 'memory', reason);
}

export const refuseSql = (): never => refuse('SQL', 'it evaluates expressions directly');

function checkValue(value: ValueNode): void {
  const node = value.kind === 'window' ? value.fn : value;
  if (!('op' in node)) return;
  const udf = node.options.udf as Udf | undefined;
  if (udf && !runsInJavaScript(udf))
    refuse(`The UDF ${JSON.stringify(udf.name)}`, 'only a JavaScript body can run there');
  if (isGeoOperation(node.op)) {
    if (!services.loadGeometry) refuse(node.op, 'spatial functions need Node');
  } else if (!isImplemented(node.op) && !BUILT_INTO_ENGINE.has(node.op)) refuse(node.op);
}

/** Throws `UnsupportedOperationError` for what the backend cannot run. */
export function checkRelation(root: Relation): void {
  for (const relation of relationsIn(root)) {
    if (relation.kind === 'rawQuery') refuseSql();
    if (relation.kind === 'scan' && relation.source.kind === 'file') refuse('Reading a file where it is');
    valuesIn(relation.values).forEach(checkValue);
  }
}

const geoOperationsByRoot = new WeakMap<Relation, string[]>();

/** The geometry operations of a query whose library is not loaded yet. */
export function unloadedOperations(root: Relation): string[] {
  let used = geoOperationsByRoot.get(root);
  if (!used) {
    const nodes = relationsIn(root)
      .flatMap(relation => valuesIn(relation.values))
      .map(value => (value.kind === 'window' ? value.fn : value));
    geoOperationsByRoot.set(
      root,
      (used = nodes.flatMap(node => ('op' in node && isGeoOperation(node.op) ? [node.op] : []))),
    );
  }
  return used.filter(op => !isImplemented(op));
}
