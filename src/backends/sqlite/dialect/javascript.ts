/** Calls of the JavaScript functions that the backend registers when a statement needs them. */
import type { Call } from '../../../ir/nodes.js';
import type { ScalarName } from '../../../ir/operations/index.js';
import type { DataType } from '../../../types/data-type.js';
import { nullable } from '../../../types/data-type.js';
import type { Args, Context, Dialect, Rule, Rules } from '../../../sql/dialect.js';
import type { Piece, Sql } from '../../../sql/fragment.js';
import { fn } from '../../../sql/fragment.js';
import type { OperationUse } from '../../../sql/rules/javascript.js';
import { requireOperation, useOf } from '../../../sql/rules/javascript.js';
import { writeCall } from '../../../sql/rules/lookup.js';

export interface SqliteDialect extends Dialect {
  /**
   * `quick` computes decimals of more than 18 digits in 64 bits, and fails where they do not fit; `exact` always
   * gives the answer. `view` is like `quick`, and does without a function wherever it can.
   */
  readonly mode: 'quick' | 'exact' | 'view';
  /** Whether an operation has a JavaScript implementation. Only the backend knows. */
  readonly computes?: (op: string) => boolean;
}

export const modeOf = (context: Context): SqliteDialect['mode'] => (context.dialect as SqliteDialect).mode;

/**
 * Functions that only this backend has, each for one type. `read` checks and converts a stored value, given a name
 * for its column; `order` gives a value that SQLite sorts rightly; `decimal` makes one from its units.
 */
export type Helper = 'read' | 'order' | 'decimal';

export function functionName(use: OperationUse, context: Context): string {
  if ((context.dialect as SqliteDialect).computes?.(use.op) === false) context.unsupported(use.op);
  return requireOperation(use, context);
}

export const helper = (op: Helper, type: DataType, args: readonly Piece[], context: Context): Sql =>
  fn(requireOperation({ op, args: [type], type, options: {} }, context), ...args);

/** Any scalar operation, by its reference implementation. */
export const inJavaScript: Rule = (args, node, context) => fn(functionName(useOf(node), context), ...args);

/** A rule that gives undefined where SQLite's own SQL would not give the defined answer. */
export type PartialRule = (args: Args, node: Call, context: Context) => Sql | undefined;

export const orJavaScript = (rules: { readonly [Name in ScalarName]?: PartialRule }): Rules =>
  Object.fromEntries(
    Object.entries(rules).map(([op, rule]): [string, Rule] => [
      op,
      (args, node, context) => rule(args, node, context) ?? inJavaScript(args, node, context),
    ]),
  );

const MAX_REPEATED_LENGTH = 400;

/** Whether SQL may be written twice. The bound on its length keeps nested repetition from doubling for ever. */
export const isRepeatable = (...parts: readonly Sql[]): boolean =>
  parts.every(({ text, facts }) => text.length <= MAX_REPEATED_LENGTH && !facts.callsUdf);

/** SQL that holds some of `args`, and so may call what they call. */
export const builtFrom = (args: readonly Sql[], sql: Sql): Sql =>
  sql.with({ callsUdf: args.some(arg => arg.facts.callsUdf) });

/** The start of the message of `raise`, after SQLite's own words. */
export const RAISED = 'spoonbill: ';

/** SQLite has no function that fails on request, but it quotes a bad JSON path in its error. */
export const raise = (message: string, context: Context): Sql =>
  fn('json_extract', "'0'", context.text(RAISED + message));

/** SQLite passes a function at most 1,000 arguments, and older versions 127. */
export const MAX_ARGUMENTS = 100;

/** Applies a rule to a long list of arguments in halves, and then the operation `joiner` to the results. */
export const inRuns =
  (rule: Rule, joiner?: ScalarName): Rule =>
  (args, node, context) => {
    if (args.length <= MAX_ARGUMENTS) return rule(args, node, context);
    const middle = args.length >> 1;
    const halves = [node.args.slice(0, middle), node.args.slice(middle)].map(part => ({
      ...node,
      args: part,
      type: nullable(node.type),
    }));
    const results = [args.slice(0, middle), args.slice(middle)].map((part, index) =>
      inRuns(rule, joiner)(part as unknown as Args, halves[index]!, context),
    );
    const op = joiner ?? node.op;
    return writeCall(results, { ...node, op, args: halves }, context);
  };
