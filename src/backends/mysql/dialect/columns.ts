import type { Options, RawQuery, Scan, ValueNode } from '../../../ir/nodes.js';
import type { DataType } from '../../../types/data-type.js';
import type { Args, Context, Rule } from '../../../sql/dialect.js';
import type { Sql } from '../../../sql/fragment.js';
import { and, atom, fn, infix, not, uniqueSql, when } from '../../../sql/fragment.js';
import { constantOf, mapArgs } from '../../../sql/rules/operands.js';
import { collated, exactCollation, exactText, matches } from './engine.js';
import { intervalOf } from './intervals.js';
import { quoteText } from './types.js';

/** What introspection tells the dialect about a column. */
export type NativeColumn = {
  /** The collation of a column of text. */
  readonly collation?: string | undefined;
  /** Why the column cannot be used as it is stored. */
  readonly read?: 'text' | 'label' | 'cast' | 'flag' | 'zeroDates' | 'duration' | undefined;
  /** Whether it leads an index. */
  readonly indexed?: boolean | undefined;
};

type Conversion = (column: Sql, context: Context) => Sql;

/** For a table that was named without being looked at: whatever its columns are, these reads are right. */
const UNSEEN: Partial<Record<DataType['kind'], NativeColumn['read']>> = { boolean: 'flag', uuid: 'text', json: 'text' };

export function readColumn(
  dialect: string,
  type: DataType,
  given: Options | undefined,
  origin: Scan | RawQuery,
): Conversion | undefined {
  const isOurs = origin.kind === 'scan' && origin.source.kind === 'memory';
  const { collation, read }: NativeColumn =
    given ?? (isOurs && type.kind !== 'json' ? {} : { read: UNSEEN[type.kind] });
  if (type.kind === 'float32' || read === 'cast') return (column, context) => context.cast(column, type);
  switch (read) {
    case 'text':
      return exactText;
    case 'flag':
      return column => infix(column, '<>', 0);
    case 'zeroDates':
      return column => when(infix(fn('MONTH', column), '*', fn('DAY', column)), column).with({ stored: column });
    case 'duration':
      return column =>
        intervalOf({ microseconds: fn('TIMESTAMPDIFF', 'MICROSECOND', EPOCH, fn('ADDTIME', EPOCH, column)) });
  }
  if (type.kind !== 'string' || isOurs || (collation === exactCollation(dialect) && read !== 'label')) return undefined;
  const convert = charsetOf(collation) === 'utf8mb4' && read !== 'label' ? collated : exactText;
  return (column, context) => convert(column, context).with({ stored: column, native: { collation } });
}

export const EPOCH = "TIMESTAMP '1970-01-01 00:00:00'";

const collationOf = (text: Sql): string | undefined => (text.facts.native as NativeColumn | undefined)?.collation;
const charsetOf = (collation: string | undefined): string | undefined => collation?.split('_')[0];

/** For the usual character sets, a pattern for a character that they lack. */
const FOREIGN: Readonly<Record<string, string>> = {
  utf8mb3: '[\u{10000}-\u{10ffff}]',
  latin1: '[^\0-\x7f\x81\x8d\x8f\x90\x9d\xa0-\xff€‚ƒ„…†‡ˆ‰Š‹ŒŽ‘’“”•–—˜™š›œžŸ]',
  ascii: '[^\0-\x7f]',
};

/** Text as the column can be compared with it. The server rejects a comparison that mixes collations. */
function comparable(text: Sql, value: ValueNode, column: Sql, context: Context): Sql | undefined {
  const collation = collationOf(column);
  const known = constantOf(value);
  const charset = charsetOf(collation);
  const foreign = FOREIGN[charset!];
  const isHeld =
    typeof known === 'string' && (charset === 'utf8mb4' || !new RegExp(foreign ?? '[^ -~]', 'u').test(known));
  if (isHeld && quoteText(known) !== undefined) return text;
  if (collation === undefined) return undefined;
  if (collationOf(text) === collation) return text.facts.stored;
  const converted = (held: Sql): Sql => atom(`CONVERT(${held.text} USING ${charset}) COLLATE ${collation}`);
  if (charset === 'utf8mb4' || charset === charsetOf(collationOf(text))) return converted(text.facts.stored ?? text);
  // Converting a character that the set lacks would fail a statement that writes.
  return foreign === undefined ? undefined : converted(when(not(matches(text, foreign, context)), text));
}

/** Texts that are the same are equal in every collation, so the column's own test can go first and use its index. */
export const textEquality =
  (rule: Rule): Rule =>
  (args, node, context) => {
    const tests = args.slice(0, node.op === 'isIn' ? 1 : 2).flatMap((column, at) => {
      if (!column.facts.stored || node.args[at]!.type.kind !== 'string') return [];
      const operands = args.map((arg, index) =>
        index === at ? column.facts.stored : comparable(arg, node.args[index]!, column, context),
      );
      return operands.every(Boolean) ? [rule(operands as unknown as Args, node, context)] : [];
    });
    return and(...uniqueSql(tests), rule(args, node, context));
  };

/** In a condition, a date that may be zero is compared as it is stored, and so through its index. */
export const dateComparison =
  (rule: Rule): Rule =>
  (args, node, context) => {
    const isOfDates = node.args.some(({ type }) => type.kind === 'date' || type.kind === 'timestamp');
    if (!isOfDates || context.place?.condition !== node || !args.some(arg => arg.facts.stored))
      return rule(args, node, context);
    const stored = mapArgs(args, arg => arg.facts.stored ?? arg);
    return and(rule(stored, node, context), rule(args, node, context));
  };
