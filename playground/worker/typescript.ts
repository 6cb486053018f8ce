import * as sb from 'spoonbill';
import * as lang from 'spoonbill/lang';
import { transform } from 'sucrase';
import type { Fault } from '../protocol.js';
import { messageOf } from '../protocol.js';
import { textOf } from './cells.js';
import type { Database } from './database.js';
import type { Evaluation } from './evaluation.js';
import { MAX_OUTPUTS } from './evaluation.js';
import type { Site, Tracer } from './instrument.js';
import { instrument, TRACER } from './instrument.js';

/** How often a source is cut short in search of a beginning that parses. */
const MAX_CUTS = 20;

const toJavaScript = (source: string): string =>
  transform(source, { transforms: ['typescript', 'imports'], disableESTransforms: true }).code;

function requireModule(name: string): unknown {
  if (name === 'spoonbill') return sb;
  if (name === 'spoonbill/lang') return lang;
  throw new Error(`The playground can import 'spoonbill' and 'spoonbill/lang', and not '${name}'.`);
}

/** The lines above a syntax error still run, so that their tables can be shown. */
function soundBeginning(source: string): { readonly text: string; readonly fault: Fault | undefined } {
  let fault: Fault | undefined;
  for (let text = source, cuts = 0; cuts < MAX_CUTS; cuts++) {
    try {
      toJavaScript(text);
      return { text, fault };
    } catch (error) {
      const start = Math.min((error as { pos?: number }).pos ?? 0, Math.max(0, text.trimEnd().length - 1));
      fault ??= { message: messageOf(error).replace(/ \(\d+:\d+\)$/, ''), start, end: start + 1 };
      text = text.slice(0, text.slice(0, start).lastIndexOf('\n') + 1);
    }
  }
  return { text: '', fault };
}

/** Narrows the failed call or statement to the name that the error is about, if it holds that name. */
function faultOf(error: unknown, source: string, { start, end }: Site): Fault {
  const message = messageOf(error).replace(new RegExp(`${TRACER}\\.leave\\(\\.\\.\\.\\)\\.?`, 'g'), '');
  const name =
    error instanceof sb.ColumnNotFoundError ? error.column : /([\w$]+) is not (defined|a function)$/.exec(message)?.[1];
  const word = name && new RegExp(`(?<![\\w$])${name.replace(/\W/g, '\\$&')}(?![\\w$])`);
  const offset = word ? source.slice(start, end).search(word) : -1;
  return offset < 0 ? { message, start, end } : { message, start: start + offset, end: start + offset + name!.length };
}

function asTable(value: unknown, { isResult }: Site): sb.Table | undefined {
  if (value instanceof sb.Table) return value as sb.Table;
  if (!isResult || !(value instanceof sb.Value)) return undefined;
  try {
    return value.asTable() as sb.Table;
  } catch (error) {
    // A value such as `sb.count()` has no rows until it is used in a table.
    if (error instanceof sb.SpoonbillError) return undefined;
    throw error;
  }
}

export async function evaluateTypeScript(source: string, database: Database): Promise<Evaluation> {
  const beginning = soundBeginning(source);
  const { code, sites } = instrument(beginning.text);
  const found = new Map<Site, sb.Table>();
  const output: string[] = [];
  /** The statement, then the calls in it that have not returned. */
  let running: number[] = [];
  const tracer: Tracer = {
    statement: id => void (running = [id]),
    enter: id => (running.push(id), []),
    leave(id, value) {
      const depth = running.lastIndexOf(id);
      if (depth >= 0) running.length = depth;
      const table = asTable(value, sites[id]!);
      if (table) found.set(sites[id]!, table);
      return value;
    },
  };
  const scope = {
    __proto__: null,
    ...database.tables,
    sb,
    s: sb.selectors,
    get con() {
      database.isUsed = true;
      return database.con;
    },
    require: requireModule,
    exports: {},
    [TRACER]: tracer,
  };
  // `show()` prints through the worker's own console.
  for (const method of ['log', 'info', 'warn', 'error', 'table'] as const) {
    console[method] = (...values: unknown[]): void => {
      if (output.length < MAX_OUTPUTS)
        output.push(values.map(each => (typeof each === 'string' ? each : textOf(each))).join(' '));
    };
  }

  let { fault } = beginning;
  try {
    await new Function('scope', `with (scope) return (async () => {${toJavaScript(code)}\n})()`)(scope);
  } catch (error) {
    fault ??= faultOf(error, source, sites[running.at(-1) ?? -1] ?? { start: 0, end: 0 });
  }

  const lineOf = (offset: number): number => source.slice(0, offset).split('\n').length;
  const steps = [...found]
    .sort(([left], [right]) => left.end - right.end)
    .map(([{ start, end }, table]) => ({ table, first: lineOf(start), line: lineOf(end) }));
  return {
    fault,
    output,
    last: steps.at(-1)?.table,
    at(line) {
      const here =
        steps.findLast(({ first }) => first === line) ?? steps.find(step => step.first < line && line <= step.line);
      return here ? { table: here.table, line } : steps.findLast(step => step.line < line);
    },
  };
}
