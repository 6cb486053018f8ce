import * as sb from '../../index.js';
import type { Effect, Frontend } from './build.js';
import { Build } from './build.js';
import type { AnyTable } from './columns.js';
import type { Diagnostic, Source } from './diagnostic.js';
import { fail, failAt, lineOf, located, ProgramError, startOfLine, UNFINISHED } from './diagnostic.js';
import type { Analysis, Language, Output, ProgramResult, Session } from './language.js';
import type { ProgramOptions, ProgramRunOptions } from './options.js';

type Description = Omit<Language, 'check' | 'run' | 'session' | 'isComplete'>;

/** How many shorter prefixes of a source are tried, to find one that parses. */
const MAX_PREFIXES = 20;

export function defineLanguage<Program, State>(description: Description, frontend: Frontend<Program, State>): Language {
  return {
    ...description,
    check: (source, options = {}) => check(frontend, source, options),
    run: (source, options = {}) => openSession(frontend, options).run(source),
    session: (options = {}) => openSession(frontend, options),
    isComplete(source) {
      try {
        frontend.parse(sourceOf(source, {}));
        return true;
      } catch (error) {
        if (error instanceof ProgramError) return error.cause !== UNFINISHED;
        throw error;
      }
    },
  };
}

function sourceOf(text: string, { file, signal }: ProgramOptions): Source {
  signal?.throwIfAborted();
  if (typeof text !== 'string') throw new sb.DataTypeError(`A program is a string, but got ${typeof text}.`);
  return { text, file };
}

function diagnosticOf(error: unknown): Diagnostic {
  if (error instanceof ProgramError) return error.diagnostic;
  throw error;
}

/** A program that prints nothing shows its last relation. */
function effectsOf({ effects, result }: Build): readonly Effect[] {
  if (!result || effects.some(({ kind }) => kind === 'print' || kind === 'echo')) return effects;
  return [...effects, { kind: 'print', span: result.span, rel: located(result.span, result.rel) }];
}

function lastTable({ result }: Build): AnyTable | undefined {
  return result && located(result.span, () => result.rel().toTable());
}

async function check<Program, State>(
  frontend: Frontend<Program, State>,
  text: string,
  options: ProgramOptions,
): Promise<Analysis> {
  let source = sourceOf(text, options);
  let syntaxFault: Diagnostic | undefined;
  let program: Program | undefined;
  // An editor wants the relations above a syntax error, so the lines before it are built on their own.
  for (let cuts = 0; program === undefined && cuts < MAX_PREFIXES; cuts++) {
    try {
      program = frontend.parse(source);
    } catch (error) {
      const fault = diagnosticOf(error);
      syntaxFault ??= fault;
      source = { ...source, text: text.slice(0, startOfLine(source, fault.line)) };
    }
  }
  const build = new Build(source, options);
  const failed = (fault: Diagnostic, reached: number): Analysis => ({
    diagnostics: [syntaxFault ?? fault],
    table: undefined,
    printed: [],
    tableAt: line => (line < reached ? tableAt(build, line) : undefined),
  });
  try {
    if (program !== undefined) await frontend.build(program, frontend.start(), build);
    if (syntaxFault) return failed(syntaxFault, lineOf(source, source.text.length));
    const printed = effectsOf(build).flatMap(each =>
      each.kind === 'print' ? [located(each.span, () => each.rel.toTable())] : [],
    );
    return { diagnostics: [], table: lastTable(build), printed, tableAt: line => tableAt(build, line) };
  } catch (error) {
    const fault = diagnosticOf(error);
    return failed(fault, fault.line);
  }
}

function tableAt({ lines }: Build, line: number): AnyTable | undefined {
  const nearest = [...lines.keys()].reduce((best, each) => (each <= line && each > best ? each : best), 0);
  try {
    return lines.get(nearest)?.().toTable();
  } catch (error) {
    if (error instanceof sb.SpoonbillError) return undefined;
    throw error;
  }
}

function openSession<Program, State>(frontend: Frontend<Program, State>, shared: ProgramRunOptions): Session {
  let state = frontend.start();
  let queue: Promise<unknown> = Promise.resolve();
  async function run(text: string, options: ProgramRunOptions): Promise<ProgramResult> {
    const build = new Build(sourceOf(text, options), options);
    const next = await frontend.build(frontend.parse(build.source), state, build);
    const result = { table: lastTable(build), outputs: await runEffects(build, options) };
    state = next;
    return result;
  }
  return {
    run(text, { signal = shared.signal } = {}) {
      const result = queue.then(() => run(text, { ...shared, signal }));
      queue = result.catch(() => undefined);
      return result;
    },
  };
}

/** Files are written last: a failed program then changes none, and no query reads a file that was replaced. */
async function runEffects(build: Build, options: ProgramRunOptions): Promise<Output[]> {
  const outputs: Output[] = [];
  const writes: (() => Promise<void>)[] = [];
  for (const effect of effectsOf(build)) {
    const { span } = effect;
    const line = lineOf(span.source, span.start);
    if (effect.kind === 'echo') outputs.push({ kind: 'text', line, text: effect.text });
    else if (effect.kind === 'forbid') {
      if ((await build.fetch(span, effect.table.limit(1))).length > 0) fail(span, effect.message);
    } else {
      const sorted = located(span, () => effect.rel.toTable('total'));
      if (effect.kind === 'print') {
        const rows = await build.fetch(
          span,
          options.limit === undefined ? sorted : sorted.limit(options.limit),
          options,
        );
        outputs.push({ kind: 'table', line, table: effect.rel.toTable(), rows });
      } else {
        const rows = await build.fetch(span, sorted, { int64: 'bigint', timestamp: 'string' });
        const table = sb.memtable(rows, { schema: sorted.schema }).select(...sorted.columns);
        writes.push(() => options.host!.write!(effect.path, table).catch(error => failAt(span, error)));
      }
    }
  }
  options.signal?.throwIfAborted();
  for (const write of writes) await write();
  return outputs;
}
