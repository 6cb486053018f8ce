/** Reads from the text of a user's SQL what it does to the session that runs it. */
import type { Engine, Setting, Statement } from './engine.js';

export interface Effects {
  readonly settings: Setting[];
  /** The temporary tables that it may create, by CREATE or by renaming one. */
  readonly creates: { readonly name: string; readonly kind: 'table' | 'view'; readonly isRenamed: boolean }[];
  /** Whether it may remove a table's name. */
  removes: boolean;
  /** The one table that it drops, if it does nothing else. */
  onlyDrops: string | undefined;
  /** Whether it leaves something that cannot be repeated on another session, such as a variable's value. */
  leavesState: boolean;
  /** Whether it leaves a transaction open, if it begins or ends one. */
  leavesTransaction: boolean | undefined;
}

/** A pattern that ignores case, in which a space stands for any white space. */
const sql = (strings: TemplateStringsArray, ...parts: string[]): RegExp =>
  new RegExp(String.raw(strings, ...parts).replaceAll(' ', String.raw`\s+`), 'iu');

const WORD = String.raw`[\p{L}\p{N}_$]`;
const NAME = String.raw`(?:(?:"[^"]*")+|(?:\x60[^\x60]*\x60)+|\[[^\]]*\]|${WORD}+)`;
/** Captures the last part. */
const PATH = String.raw`(?:${NAME}\s*\.\s*)*(${NAME})`;
const CREATE = String.raw`^CREATE (?:OR REPLACE )?`;
const TEMP = '(?:(?:GLOBAL|LOCAL) )?TEMP(?:ORARY)?';

const MAY_MATTER =
  /\b(?:SET|RESET|USE|PRAGMA|set_config|TEMP|TEMPORARY|pg_temp|DROP|RENAME|DISCARD|PREPARE|BEGIN|START|COMMIT|ROLLBACK|END|ABORT)\b/i;
const CREATES = [
  sql`${CREATE}${TEMP} (?:RECURSIVE )?(TABLE|VIEW) (?:IF NOT EXISTS )?${PATH}`,
  sql`${CREATE}(TABLE|VIEW) (?:IF NOT EXISTS )?"?(?:pg_)?temp"?\.${PATH}`,
  sql`^(?:SELECT|WITH)\b[^]*?\bINTO ${TEMP} (?:(TABLE) )?${PATH}`,
];
const RENAMES = sql`^(?:ALTER (TABLE|VIEW) .*\bRENAME (?:TO|AS)|RENAME TABLE .*\bTO) ${PATH}$`;
const DROPS_ONE = sql`^DROP (?:TEMPORARY )?(?:TABLE|VIEW) (?:IF EXISTS )?(${NAME})(?: CASCADE| RESTRICT)?$`;
const REMOVES = sql`^(?:DROP|DISCARD|RENAME|ALTER\b[^]*\bRENAME)\b`;
const LEAVES_STATE = sql`^(?:SET\s*@(?!@)|SET VARIABLE |SET\b.*\bautocommit\b|PREPARE (?!TRANSACTION)|${CREATE}${TEMP} (?:SEQUENCE|TYPE|MACRO|FUNCTION) )`;
const BEGINS = sql`^(?:BEGIN(?! NOT ATOMIC)|START TRANSACTION|(?:COMMIT|ROLLBACK)\b.* AND CHAIN)\b`;
const ENDS = sql`^(?:COMMIT|END|ABORT|ROLLBACK(?!.* TO ))\b`;

/** These last for a statement or a transaction, or for the whole server. */
const NOT_OF_THE_SESSION = sql`^(?:RE)?SET (?:@@)?(?:LOCAL|GLOBAL|PERSIST|PERSIST_ONLY|TRANSACTION|CONSTRAINTS|STATEMENT|PASSWORD|DEFAULT ROLE|VARIABLE)(?!\w)|^RESET (?:MASTER|SLAVE|REPLICA|QUERY|BINARY)\b`;
const SETS = sql`^(?:RE)?SET (?:SESSION (?!AUTH)|@@(?:SESSION\.)?)?([^]*)`;
const ASSIGNMENT = /(?:^SET\s|,)\s*(?:(?:SESSION|LOCAL)\s+|@@(?:(?:SESSION|LOCAL)\.)?)?([\w.]+)\s*:?=/gi;
const SETS_CONFIG = sql`^SELECT (?:pg_catalog\.)?set_config\(\s*'([^']+)'\s*,[^()]*,\s*false\s*\)$`;
/** Statements that name what they set by a phrase. */
const PHRASES: readonly (readonly [RegExp, string])[] = [
  [sql`^SCHEMA\b`, 'search_path'],
  [sql`^TIME ZONE\b`, 'timezone'],
  [sql`^ROLE\b`, 'role'],
  [sql`^SESSION AUTHORIZATION\b`, 'session_authorization'],
];

const TOKEN =
  /(?<![\w$])[eE]'(?:[^'\\]|\\[^])*'|'[^']*'|"[^"]*"|`[^`]*`|(?<![\w$])(\$(?:[A-Za-z_]\w*)?\$)[^]*?\1|--.*|\/\*|;/g;
const LEADING_COMMENTS = /^(?:\s|(?:--|#).*|\/\*(?!M?!)[^]*?\*\/)*/;

/** MySQL runs what stands in such a comment, and its dumps set variables so. */
const EXECUTABLE_COMMENT = /^\/\*M?!\d*\s*([^]*?)\*\/\s*$/;

/** The statements of a script, without their comments. */
function statementsIn(script: string): string[] {
  const statements = [''];
  const token = new RegExp(TOKEN);
  let position = 0;
  for (let match; (match = token.exec(script)); position = token.lastIndex) {
    const [text] = match;
    statements[statements.length - 1] += script.slice(position, match.index) + (/^[-/;]/.test(text) ? ' ' : text);
    if (text === ';') statements.push('');
    if (text === '/*') token.lastIndex = endOfComment(script, token.lastIndex);
  }
  statements[statements.length - 1] += script.slice(position);
  return statements.map(text => text.trim()).filter(Boolean);
}

/** The standard's comments nest. */
function endOfComment(script: string, start: number): number {
  let depth = 1;
  for (const mark of script.slice(start).matchAll(/\/\*|\*\//g))
    if ((depth += mark[0] === '/*' ? 1 : -1) === 0) return start + mark.index + 2;
  return script.length;
}

function unquoted(name: string, engine: Engine): string {
  const [mark] = name;
  if (mark === '[') return name.slice(1, -1);
  if (mark === '"' || mark === '`') return name.slice(1, -1).replaceAll(mark + mark, mark);
  return engine.tableNames === 'lowerUnlessQuoted' ? name.replace(/[A-Z]+/g, part => part.toLowerCase()) : name;
}

/** The settings to which a SET statement gives values with `=`, in lower case. */
export function assignedNames(statement: string): string[] {
  const assignments = statement.replace(/'(?:[^'\\]|\\[^])*'/g, "''").matchAll(ASSIGNMENT);
  return Array.from(assignments, ([, name]) => name!.toLowerCase());
}

/** The name under which to remember a statement that changes the session. Undefined for any other statement. */
function settingName(text: string, engine: Engine): string | undefined {
  if (/^USE\b/i.test(text)) return 'search_path';
  if (/^DISCARD\s+ALL$/i.test(text)) return 'all';
  const configured = SETS_CONFIG.exec(text)?.[1] ?? /^PRAGMA\s+(\w+)\s*=/i.exec(text)?.[1];
  if (configured) return configured.toLowerCase();
  // Without transactional settings, LOCAL is another word for SESSION.
  const plain = engine.rollsBackSettings ? text : text.replace(/^SET\s+LOCAL\b/i, 'SET');
  const rest = NOT_OF_THE_SESSION.test(plain) ? undefined : SETS.exec(plain)?.[1];
  if (rest === undefined) return undefined;
  if (/^(?:TRANSACTION|CHARACTERISTICS)\b/i.test(rest)) return rest.toLowerCase();
  const phrase = PHRASES.find(([pattern]) => pattern.test(rest))?.[1];
  return phrase ?? (assignedNames(plain).join() || /^[\w."`]*/.exec(rest)![0].replace(/["`]/g, '').toLowerCase());
}

export function effectsOf({ sql: script, params }: Statement, engine: Engine): Effects {
  const effects: Effects = {
    settings: [],
    creates: [],
    removes: false,
    onlyDrops: undefined,
    leavesState: false,
    leavesTransaction: undefined,
  };
  if (!MAY_MATTER.test(script)) return effects;
  const texts = engine.runsScripts
    ? statementsIn(script)
    : [script.replace(LEADING_COMMENTS, '').replace(EXECUTABLE_COMMENT, '$1').trimEnd()];
  for (const text of texts) {
    const created = CREATES.map(pattern => pattern.exec(text)).find(Boolean);
    const [, kind = 'table', name] = created ?? RENAMES.exec(text) ?? [];
    if (name)
      effects.creates.push({
        name: unquoted(name, engine),
        kind: kind.toLowerCase() as 'table' | 'view',
        isRenamed: !created,
      });
    effects.removes ||= REMOVES.test(text);
    if (BEGINS.test(text) || ENDS.test(text)) effects.leavesTransaction = BEGINS.test(text);
    const setting = settingName(text, engine);
    effects.leavesState ||= LEAVES_STATE.test(text);
    if (setting !== undefined)
      effects.settings.push({ name: setting, statement: { sql: text, params: texts.length === 1 ? params : [] } });
  }
  const dropped = texts.length === 1 ? DROPS_ONE.exec(texts[0]!)?.[1] : undefined;
  effects.onlyDrops = dropped && unquoted(dropped, engine);
  return effects;
}

/** Whether a text holds a name as a word of its own, with no database before it but that of temporary tables. */
export function mentions(text: string, name: string): boolean {
  const escaped = name.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&').replace(/["`]/g, '$&+');
  return new RegExp(
    String.raw`(?<!${WORD}|(?<!\b(?:pg_)?temp"?(?:\.main)?)\.["\x60]?)${escaped}(?!${WORD})`,
    'iu',
  ).test(text);
}
