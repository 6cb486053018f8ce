import { NODE } from '../api/node-key.js';
import { checkOptions, checkText } from '../api/options.js';
import type { ScalarUdf, UdfSignature } from '../api/udf.js';
import { scalar, sql } from '../api/udf.js';
import { nodeOf } from '../api/values/operands.js';
import { wrap } from '../api/wrappers.js';
import { registerScalar, udfOnRow } from '../reference/functions/index.js';
import type { Call } from '../ir/nodes.js';
import { registerOperation } from '../ir/operations/index.js';
import { ofKind } from '../ir/operations/signature.js';
import { call } from '../ir/values.js';
import { engineUdf, templateFor } from '../sql/rules/generic.js';
import { extensionRules } from '../sql/rules/lookup.js';
import { DataTypeError } from '../types/errors.js';

export interface OperationDefinition<S extends UdfSignature> {
  /** SQL by dialect name, or under `default`, with `{0}`, `{1}`… for the arguments. It must give NULL for a NULL. */
  readonly sql?: Readonly<Record<string, string>>;
  /** For `memory://`, and for DuckDB and SQLite where they have no SQL. It never gets a NULL. */
  readonly javascript?: Parameters<typeof scalar<S>>[1];
}

/**
 * Adds a scalar operation with a rule for each dialect, and gives the typed function that builds it. Unlike a UDF it
 * has one name everywhere: in plans, in serialized expressions and for other backends. A backend without a rule refuses it.
 */
export function defineOperation<const S extends UdfSignature & { readonly name: string }>(
  signature: S,
  definition: OperationDefinition<S>,
): ScalarUdf<S> {
  const { sql: templates = {}, javascript } = checkOptions('defineOperation', definition, ['sql', 'javascript']);
  const name = checkText("An operation's name", signature.name);
  if (!/^[A-Za-z]\w*$/.test(name))
    throw new DataTypeError(`An operation's name is a word, but got ${JSON.stringify(name)}.`);
  const inSql = sql(signature, templates);
  const inJavaScript = javascript && scalar(signature, javascript)[NODE];
  const { params, returns } = inSql[NODE];

  registerOperation(name, {
    params: params.map(type => ofKind(type.kind, type.name)),
    returns,
    nulls: returns.nullable ? 'maybe' : 'strict',
  });
  if (inJavaScript) registerScalar(name, () => udfOnRow(inJavaScript));
  extensionRules.set(name, (args, node, context) => {
    const { dialect } = context;
    if (templateFor(templates, dialect) !== undefined) return engineUdf(inSql[NODE], args, context)!;
    const callsBack = inJavaScript && dialect.javascriptFunctions !== 'none';
    return callsBack
      ? dialect.rules.udf!(args, { ...node, op: 'udf', options: { udf: inJavaScript } }, context)
      : context.unsupported(name);
  });
  // The UDF checks and converts the arguments.
  const build = (...args: unknown[]): unknown =>
    wrap(call(name, (nodeOf((inSql as (...given: unknown[]) => unknown)(...args)) as Call).args));
  return Object.assign(build, { [NODE]: inSql[NODE] }) as ScalarUdf<S>;
}
