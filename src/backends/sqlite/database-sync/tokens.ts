/** As much of SQLite's syntax as it takes to find a statement's end, its parameters and its calls. */

const TOKEN = /'[^']*'?|"[^"]*"?|`[^`]*`?|\[[^\]]*\]?|--[^\n]*|\/\*[^]*?(?:\*\/|$)|\s+|[?:@]?[\w$\u0080-\uffff]+|[^]/g;

const isBlank = (token: string): boolean => /^(\s|--|\/\*)/.test(token);

export const isParameter = (token: string): boolean => /^[?:@$]/.test(token);

/** The tokens of the only statement in `sql`, without its semicolon. `DatabaseSync` would ignore a second one. */
export function statementTokens(sql: string): string[] {
  const tokens = sql.match(TOKEN) ?? [];
  const isContent = (token: string): boolean => token !== ';' && !isBlank(token);
  const statement = tokens.slice(tokens.findIndex(isContent), tokens.findLastIndex(isContent) + 1);
  if (statement.length === 0) throw new RangeError('The supplied SQL string contains no statements');
  // The body of a trigger counts too, which is harmless: a script can create it.
  if (statement.includes(';')) throw new RangeError('The supplied SQL string contains more than one statement');
  return statement;
}

export interface CallRewrite {
  argument(sql: string, index: number): string;
  /** Takes the whole call, with its FILTER and OVER clauses. */
  call(sql: string): string;
}

/** Joins tokens into SQL, with the calls of the functions in `rewrites` changed. */
export function rewriteCalls(tokens: readonly string[], rewrites: ReadonlyMap<string, CallRewrite>): string {
  let at = 0;
  const skipBlanks = (from: number): number => (isBlank(tokens[from] ?? '') ? skipBlanks(from + 1) : from);

  function until(...ends: string[]): string {
    let text = '';
    while (at < tokens.length && !ends.includes(tokens[at]!)) text += item();
    return text;
  }

  function item(): string {
    const token = tokens[at++]!;
    if (token === '(') return `(${until(')')}${tokens[at++]}`;
    const rewrite = tokens[at] === '(' && rewrites.get(token);
    if (!rewrite) return token;
    let text = token;
    for (let index = 0; tokens[at] === '(' || tokens[at] === ','; index++) {
      text += tokens[at++]! + keyword('DISTINCT');
      text += `${rewrite.argument(until(',', ')', 'ORDER').trim(), index)} `;
    }
    text += until(')') + tokens[at++];
    return rewrite.call(text + clause('FILTER') + clause('OVER'));
  }

  function keyword(word: string): string {
    if (tokens[skipBlanks(at)] !== word) return '';
    at = skipBlanks(skipBlanks(at) + 1);
    return ` ${word} `;
  }

  function clause(word: string): string {
    const start = keyword(word);
    return start && start + item();
  }

  return until();
}
