/** Rules are keyed by the names of the operations. */
import type { AggregateRules, DialectDefinition, DialectRule, Rules } from 'spoonbill/extend';
import { aggregateNamed, defineDialect, fn, named, rulesFor } from 'spoonbill/extend';

export const right: Rules = { length: named('LEN'), reverse: undefined, left: ([text, count]) => fn('L', text, count) };
// @ts-expect-error A misspelt name.
export const misspelt: Rules = { lenght: named('LEN') };
// @ts-expect-error An aggregate is no scalar.
export const misplaced: Rules = { sum: named('SUM') };
// @ts-expect-error Nor the reverse.
export const notAggregate: AggregateRules = { length: aggregateNamed('LEN') };
// @ts-expect-error The same in a list of names.
rulesFor(['length', 'uper'], named);

// @ts-expect-error And in a definition.
defineDialect({ name: 'a', scalars: { lenght: named('LEN') } });
// @ts-expect-error A capability takes only its own values.
defineDialect({ name: 'b', fullJoins: 'some' });

// Short rules may name an added operation, and come from a plain record.
const short: Record<string, DialectRule> = { sha1: 'SHA1', lower: ([text]) => `LCASE(${text})`, reverse: null };
export const earlier: DialectDefinition = { name: 'c', rules: short, quote: '`', placeholders: 'positional' };
