/** What the author of a dialect writes it with. The built-in dialects are made of the same parts. */

// The dialect, and what its members are given.
export type { Capabilities } from '../sql/capabilities.js';
export type {
  AggregateRule,
  AggregateRules,
  Args,
  Context as RuleContext,
  Dialect,
  OrderTerm,
  Rule,
  Rules,
  Site as AggregateSite,
} from '../sql/dialect.js';
export { dialectNamed } from '../backends/dialects.js';
export { standardDialect, stringLiteral } from '../sql/standard.js';
export { constantOrder, orderClause, overClause } from '../sql/site.js';

// Pieces of SQL.
export type { Piece, Sql } from '../sql/fragment.js';
export {
  and,
  atom,
  between,
  cases,
  cast,
  fn,
  infix,
  isNull,
  list,
  loose,
  not,
  notNull,
  or,
  predicate,
  when,
} from '../sql/fragment.js';

// Rules.
export { aggregateNamed, skippingNulls } from '../sql/rules/aggregate.js';
export type { Convert } from '../sql/rules/casts.js';
export { casting, standardConvert } from '../sql/rules/casts.js';
export { composed, each, onlyIf, op } from '../sql/rules/compose.js';
export { rulesFor } from '../sql/rules/lookup.js';
export { floorDivision } from '../sql/rules/numeric.js';
export { constantOf, mapArgs, named, unlessNull, withCounts } from '../sql/rules/operands.js';
export { TEXT_FORMS } from '../sql/rules/text-forms.js';
export { formatPattern, readFields } from '../sql/rules/time-formats.js';
export { formatParts } from '../ir/operations/temporal.js';
export { parseRegex } from '../ir/regex/parse.js';
export { RE2, writeRegex } from '../ir/regex/write.js';
export type { RegexSyntax } from '../ir/regex/write.js';
export { mapClass, tokenizeRegex } from './regex-tokens.js';

// Types and their values.
export { formatTimestamp } from '../types/calendar.js';
export { isFloat, isInteger, isNested, isNumeric, types } from '../types/data-type.js';

// Passes, for `workarounds`.
export type { Pass } from '../sql/lower/passes.js';
export { runPasses } from '../sql/lower/passes.js';
export { withColumn } from '../sql/lower/columns.js';
export { replaceWindows } from '../sql/lower/windows.js';
export { ruleCall } from '../sql/rules/lookup.js';
export { rebuild } from '../ir/rebuild.js';
export { barrier } from '../ir/relations.js';
