import { isInteger } from '../../../types/data-type.js';
import type { Rule, Rules } from '../../../sql/dialect.js';
import type { Sql } from '../../../sql/fragment.js';
import { cast, fn, infix, isOneOf, not } from '../../../sql/fragment.js';
import { numberOf } from '../../../sql/rules/operands.js';
import { fromOne } from './nested.js';
import { ifElse, mapEach, nullTests, strict, unwrap, wrap } from './nulls.js';
import { plainName } from './types.js';

// JSON is held as text: ClickHouse's own JSON type takes only objects, and drops their nulls.

const isOfKind = (json: Sql, ...kinds: string[]): Sql => isOneOf(fn('JSONType', json), ...kinds);

const asFloat = (json: Sql): Sql => fn('toFloat64OrNull', fn('JSONExtractRaw', json));

const UNWRAPPERS: Readonly<Record<string, (json: Sql) => Sql>> = {
  string: json => ifElse(isOfKind(json, 'String'), fn('JSONExtractString', json), 'NULL'),
  boolean: json => ifElse(isOfKind(json, 'Bool'), fn('JSONExtractBool', json), 'NULL'),
  float64: asFloat,
  digits: json => ifElse(isOfKind(json, 'Int64', 'UInt64', 'Double'), json, 'NULL'),
  int64: json =>
    ifElse(isOfKind(json, 'Int64'), fn('JSONExtractInt', json), fn('accurateCastOrNull', asFloat(json), "'Int64'")),
};

const container =
  (kind: string, build: Rule): Rule =>
  (args, node, context) => {
    const { type } = node.args[0]!;
    const json = unwrap(args[0], type, context);
    const plain = cast(build([json] as unknown as typeof args, node, context), plainName(node.type, context));
    return wrap(plain, node.type, context, [...nullTests(args[0], type), not(isOfKind(json, kind))]);
  };

export const jsonRules = {
  jsonGet: strict(([json, step], node) => {
    if (!isInteger(node.args[1]!.type)) return fn('nullIf', fn('JSONExtractRaw', json, step), "''");
    return ifElse(
      infix(fn('JSONType', json), '=', "'Array'"),
      fn('nullIf', fn('JSONExtractRaw', json, fromOne(step, numberOf(node.args[1]))), "''"),
      'NULL',
    );
  }),
  jsonUnwrap: ([json], node) => UNWRAPPERS[node.options.as as string]!(json),
  jsonElements: container('Array', ([json]) => fn('JSONExtractArrayRaw', json)),
  jsonEntries: container('Object', ([json], _, context) => {
    const keys = fn('arraySort', fn('arrayDistinct', fn('JSONExtractKeys', json)));
    return fn(
      'mapFromArrays',
      keys,
      mapEach(keys, context, key => fn('JSONExtractRaw', json, key)),
    );
  }),
} satisfies Rules;
