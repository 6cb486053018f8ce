import type { Table } from '../../index.js';
import type { Diagnostic } from './diagnostic.js';
import type { ProgramOptions, ProgramRunOptions } from './options.js';

export type LanguageName = 'relalg' | 'dawdle' | 'relation';

/** What a program shows: a line of text, or a table with its rows. */
export type Output =
  | { readonly kind: 'text'; readonly line: number; readonly text: string }
  | { readonly kind: 'table'; readonly line: number; readonly table: Table; readonly rows: Record<string, unknown>[] };

/** What is known of a program without running it. */
export interface Analysis {
  /** Empty if the program is valid. Checking stops at the first fault. */
  readonly diagnostics: readonly Diagnostic[];
  /** The last relation. */
  readonly table: Table | undefined;
  /** The tables that a run would show, in order. */
  readonly printed: readonly Table[];
  /** The relation as it stands after a line, counted from 1. Lines above a fault still have theirs. */
  tableAt(line: number): Table | undefined;
}

export interface ProgramResult {
  /** What the program prints or, if it prints nothing, its last relation. */
  readonly outputs: readonly Output[];
  /** The last relation. */
  readonly table: Table | undefined;
}

/** Runs sources one after another. Each sees the names of those before it, and a faulty one changes nothing. */
export interface Session {
  run(source: string, options?: { readonly signal?: AbortSignal | undefined }): Promise<ProgramResult>;
}

export interface Language {
  readonly name: LanguageName;
  readonly title: string;
  /** With its dot. */
  readonly extension: string;
  /** For highlighting and completion. */
  readonly keywords: readonly string[];
  readonly functions: readonly string[];
  readonly operators: readonly string[];
  /** What starts a comment that runs to the end of the line. */
  readonly comments: readonly string[];
  /** The characters that enclose text. */
  readonly quotes: readonly string[];
  /** Checks syntax, names and types. A fault in the program is a diagnostic, never a rejection. */
  check(source: string, options?: ProgramOptions): Promise<Analysis>;
  /** Checks the whole program, then runs it. A fault rejects with a `ProgramError`. */
  run(source: string, options?: ProgramRunOptions): Promise<ProgramResult>;
  session(options?: ProgramRunOptions): Session;
  /** False if the source stops inside a bracket or a block, so that a prompt should ask for more. */
  isComplete(source: string): boolean;
}
