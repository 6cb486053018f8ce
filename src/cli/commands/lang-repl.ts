import { readFile, writeFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Language, Session } from '../../entries/lang.js';
import type * as sb from '../../index.js';
import { report, UsageError } from '../failure.js';
import type { ProgramFlags, ProgramContext } from '../programs.js';
import { languageNamed, printOutputs, printSql, readProgram, programContext } from '../programs.js';

const HELP = `.save FILE  write the entries that succeeded, as a program
.load FILE  run a file in this session
.sql        print the SQL of the last relation
.break      drop an unfinished entry
.exit       leave`;

const HISTORY_SIZE = 1000;
const SHOWN_ROWS = 50;

/** Gathers lines into entries, and runs each in one session. */
class Prompt {
  /** The lines of an entry that is not finished. */
  pending: string[] = [];
  running: AbortController | undefined;
  private readonly session: Session;
  private readonly entries: string[] = [];
  private last: sb.Table | undefined;

  constructor(
    private readonly language: Language,
    private readonly given: ProgramContext,
    private readonly limit: number | undefined,
  ) {
    // One more row than is shown tells the table that there are more.
    this.session = language.session({ ...given, limit: limit && limit + 1 });
  }

  async accept(line: string): Promise<void> {
    const [, command, argument = ''] = /^\s*\.([a-z]+)(?:\s+(.*\S))?\s*$/.exec(line) ?? [];
    if (command === 'break') this.pending = [];
    else if (command) {
      await this.flush();
      await this.reporting(() => this.runCommand(command, argument));
    } else if (this.language.name === 'dawdle') await this.acceptIndented(line);
    else if (this.pending.push(line) && this.language.isComplete(this.pending.join('\n'))) await this.flush();
  }

  async flush(): Promise<void> {
    const source = this.pending.splice(0).join('\n').trimEnd();
    if (source !== '') await this.reporting(() => this.run(source));
  }

  /** Only the next line can tell that a section or a table has ended, so an entry that may have one is held back. */
  private async acceptIndented(line: string): Promise<void> {
    const isTyped = this.limit !== undefined;
    if (line.trim() === '') return isTyped ? this.flush() : void (this.pending.length > 0 && this.pending.push(line));
    const goesOn = /^\s/.test(line) || (/^(\||--)/.test(line) && /^(\||--)/.test(this.pending.at(-1) ?? ''));
    if (!goesOn) await this.flush();
    this.pending.push(line);
    const opens = /^(let |def |G\b|\||-\[|> (not_)?in \S+\s*$|([-v]|\p{Lu}\S*(?<![:*]))\s*$)/u.test(line);
    if (isTyped && !goesOn && !opens) await this.flush();
  }

  private async runCommand(command: string, file: string): Promise<void> {
    if ((command === 'save' || command === 'load') && file === '')
      throw new UsageError(`.${command} needs a file name.`);
    if (command === 'help') console.log(HELP);
    else if (command === 'load') await this.run((await readProgram(file)).trimEnd());
    else if (command === 'save') {
      await writeFile(
        file,
        this.entries.map(entry => `${entry}\n${this.language.name === 'dawdle' ? '\n' : ''}`).join(''),
      );
      console.log(`Saved the session to ${file}.`);
    } else if (command !== 'sql') throw new UsageError(`There is no command .${command}. Type .help for the list.`);
    else if (this.last) printSql(this.last, this.given.connection);
    else throw new UsageError('There is no relation yet.');
  }

  private async run(source: string): Promise<void> {
    const { outputs, table } = await this.session.run(source, { signal: this.running?.signal });
    this.entries.push(source);
    this.last = table ?? this.last;
    await printOutputs(outputs, 'table', this.limit);
  }

  private async reporting(work: () => Promise<void>): Promise<void> {
    this.running = new AbortController();
    try {
      await work();
    } catch (error) {
      report(error);
    } finally {
      this.running = undefined;
    }
  }
}

export async function startLanguageRepl(name: string, flags: ProgramFlags): Promise<void> {
  const language = languageNamed(name);
  const terminal = Boolean(process.stdin.isTTY && process.stdout.isTTY);
  const prompt = new Prompt(language, await programContext(flags, '.'), terminal ? SHOWN_ROWS : undefined);
  const historyFile = process.env.SPOONBILL_HISTORY || join(homedir(), `.spoonbill_${language.name}_history`);
  const kept = terminal ? await readFile(historyFile, 'utf8').catch(() => '') : '';
  let history = kept.split('\n').filter(Boolean).reverse();
  const lines = createInterface({
    input: process.stdin,
    output: terminal ? process.stdout : undefined,
    terminal,
    history,
    historySize: HISTORY_SIZE,
    crlfDelay: Infinity,
  });
  let isOpen = true;
  const ask = (): void => {
    lines.setPrompt(prompt.pending.length > 0 ? `${'...'.padStart(language.name.length + 1)} ` : `${language.name}> `);
    if (terminal && isOpen) lines.prompt();
  };
  lines.on('close', () => (isOpen = false));
  lines.on('history', (latest: string[]) => (history = latest));
  lines.on('SIGINT', () => {
    if (prompt.running) return prompt.running.abort();
    if (lines.line === '' && prompt.pending.length === 0) return lines.close();
    prompt.pending = [];
    lines.write(null, { ctrl: true, name: 'e' });
    lines.write(null, { ctrl: true, name: 'u' });
    ask();
  });
  if (terminal) console.log(`${language.title}. Type .help for the commands.`);
  ask();
  for await (const line of lines) {
    if (line.trim() === '.exit') break;
    await prompt.accept(line);
    ask();
  }
  lines.close();
  await prompt.flush();
  // A home folder that cannot be written must not fail a finished session.
  if (terminal)
    await writeFile(historyFile, `${history.toReversed().join('\n')}\n`, { mode: 0o600 }).catch(() => undefined);
}
