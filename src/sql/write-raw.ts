/** Users' own SQL, with the tables and values that they put into it. */
import type { RawQuery, Relation } from '../ir/nodes.js';
import type { StatementContext } from './context.js';
import type { Dialect } from './dialect.js';
import { keepBreaks, parenthesized } from './layout.js';

export type RawStatement = Pick<RawQuery, 'parts' | 'aliases' | 'dialect' | 'inputs'>;

/** The text of a raw query, with its values bound and `sources` in the places of its tables. */
export function rawText(node: RawStatement, sources: readonly string[], context: StatementContext): string {
  if (node.dialect !== context.dialect.name) context.unsupported(`Raw SQL written for ${node.dialect}`);
  const pieces = node.parts.map(part => {
    if (typeof part === 'number') return sources[part]!;
    if (typeof part !== 'string')
      return String(part.kind === 'param' ? context.placeholder(part) : context.bind(part.value, part.type));
    return part.includes('\0') ? context.unsupported('A NUL character in raw SQL') : keepBreaks(part);
  });
  return pieces.join('');
}

/** Marks the place of a table until it is known what may stand there. */
const hole = (index: number): string => `\0t${index}\0`;

const TOKEN = /--[^\n\0]*|\/\*[^]*?\*\/|\0[^\0]*\0|'[^']*'|"[^"]*"|`[^`]*`|[\p{L}\d_$]+|\S/gu;
const STARTS_QUERY = /^(SELECT|WITH|FROM|VALUES|TABLE|PIVOT|UNPIVOT|\()$/;
const STARTS_WRITE = /^(INSERT|REPLACE|UPDATE|DELETE|MERGE)$/;
const BEFORE_TABLE = /^(FROM|JOIN|STRAIGHT_JOIN|USING|UPDATE|,)$/;
/** What can follow a table in FROM and is not its alias. */
const AFTER_TABLE = new Set(
  `WHERE GROUP HAVING WINDOW QUALIFY ORDER LIMIT OFFSET FETCH UNION INTERSECT EXCEPT ON USING SET WHEN INTO FOR LOCK RETURNING
  JOIN STRAIGHT_JOIN INNER LEFT RIGHT FULL CROSS NATURAL SEMI ANTI ANY ALL ASOF GLOBAL ARRAY SETTINGS FORMAT WITH`.split(
    /\s+/,
  ),
);

interface Token {
  /** In upper case. */
  readonly text: string;
  readonly index: number;
}

function tokensOf(text: string): Token[] {
  // A line break in the text is a mark by now, and ends a comment as the break would.
  const tokens = Array.from(text.matchAll(TOKEN), match => ({ text: match[0].toUpperCase(), index: match.index }));
  return tokens.filter(token => !/^(--|\/\*|\0N)/.test(token.text));
}

const isHole = (token: Token): boolean => token.text.startsWith('\0T');

/** The token before which one WITH can name all of the statement's tables, if there is one. */
function placeOfWith(tokens: readonly Token[], { ctesBeforeWrites }: Dialect): number | undefined {
  if (tokens.some(token => token.text === ';')) return undefined;
  const first = tokens[0]?.text ?? '(';
  if (STARTS_QUERY.test(first) || (ctesBeforeWrites && STARTS_WRITE.test(first))) return 0;
  let depth = 0;
  for (const [at, token] of tokens.entries()) {
    if (isHole(token)) return undefined;
    depth += Number(token.text === '(') - Number(token.text === ')');
    // WITH before a parenthesis gives a table's options.
    if (depth === 0 && (token.text === 'SELECT' || (token.text === 'WITH' && tokens[at + 1]?.text !== '('))) return at;
  }
  return undefined;
}

/** A statement that needs nothing around it: its tables are in a WITH of its own, or else subqueries in their places. */
export function writeRaw(
  statement: RawStatement,
  context: StatementContext,
  write: (input: Relation, isInPlace: boolean) => string,
): string {
  const { inputs, aliases } = statement;
  const text = rawText(
    statement,
    inputs.map((_, index) => hole(index)),
    context,
  );
  if (inputs.length === 0) return text;
  const names = aliases.map(alias => (alias === undefined ? context.freshName('table') : context.dialect.quote(alias)));
  const tokens = tokensOf(text);
  const start = placeOfWith(tokens, context.dialect) ?? (aliases.some(Boolean) ? 0 : undefined);
  const sources = inputs.map(input => parenthesized(write(input, start === undefined)));
  const filled = (part: string, fill: (index: number, at: number) => string): string =>
    part.replace(/\0t(\d+)\0/g, (_, index: string, at: number) => fill(Number(index), at));

  if (start === undefined)
    return filled(text, (index, at) => {
      const position = tokens.findIndex(token => token.index === at);
      const [before = '', after = ''] = [tokens[position - 1]?.text, tokens[position + 1]?.text];
      if (position < 0 || after === '.') return names[index]!;
      const hasAlias = /^[\p{L}_"`]/u.test(after) && !AFTER_TABLE.has(after);
      return hasAlias || !BEFORE_TABLE.test(before) ? sources[index]! : `${sources[index]} AS ${names[index]}`;
    });

  const tables = names.map((name, index) => `${name} AS ${sources[index]}`).join(',\n');
  const [keyword, next] = [tokens[start], tokens[start + 1]];
  const last = keyword?.text === 'WITH' && next?.text === 'RECURSIVE' ? next : keyword;
  const at = keyword?.text === 'WITH' ? last!.index + last!.text.length : (keyword?.index ?? 0);
  const [head, rest] = [text.slice(0, at), filled(text.slice(at), index => names[index]!)];
  return keyword?.text === 'WITH' ? `${head} ${tables},${rest}` : `${head}WITH ${tables}\n${rest}`;
}
