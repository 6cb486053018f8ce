import { FAILURE_MARK } from './dialect/helpers.js';
import type { Statement } from '../shared/engine.js';
import { PreparedStatements } from './prepared.js';
import { parameterText } from './rows.js';
import { ADJUST_SETTINGS, restoreSettings } from './settings.js';
import type { Receiver, Sender, TextRow, Wire } from './wire.js';

export interface RunnerOptions {
  /** Whether statements that come again are kept prepared. */
  readonly prepares: boolean;
  /** Whether others use the connection too, and may change its settings at any time. */
  readonly isShared: boolean;
  readonly readOnly: boolean;
}

export interface Manner {
  /** Whether the statement is worth keeping prepared. */
  readonly repeats?: boolean;
  /** Whether the receiver needs the result's fields. */
  readonly describes?: boolean;
  /** Whether the text may hold several statements. */
  readonly isScript?: boolean;
}

const startingWith = (words: string): RegExp =>
  new RegExp(String.raw`^(?:[\s(]|--.*\n|/\*[^]*?\*/)*(?:${words})\b`, 'i');
/** Other statements may have to be the first of their transaction, or outside any. */
const HANDLES_VALUES = startingWith('SELECT|WITH|VALUES|TABLE|INSERT|UPDATE|DELETE|MERGE|DECLARE|FETCH|EXECUTE|CALL');
const ENDS_TRANSACTION = /^(COMMIT|ROLLBACK|RELEASE)\b/;
const READ_ONLY = "SELECT set_config('transaction_read_only', 'on', TRUE)";

/** The server has lost a prepared statement, as behind a pooler, or its table has changed. */
const STALE_STATEMENT = new Set(['26000', '42P05', '0A000']);

/** Sends statements over a wire so that nothing in their results depends on the session's settings. */
export class Runner {
  private prepared: PreparedStatements | undefined;
  private settingsFit = false;

  constructor(
    readonly wire: Wire,
    private readonly options: RunnerOptions,
  ) {
    this.prepared = options.prepares ? new PreparedStatements() : undefined;
  }

  /** To be called after a user's statement, which may have changed a setting. */
  doubtSettings(): void {
    this.settingsFit = false;
  }

  async execute(statement: Statement, receiver: Receiver, signal?: AbortSignal, manner: Manner = {}): Promise<void> {
    const { sql, params } = statement;
    const { wire } = this;
    const values = params.map(parameterText);
    const adjusts = !this.settingsFit && HANDLES_VALUES.test(sql);
    const preamble = adjusts ? [ADJUST_SETTINGS] : [];
    if (this.options.readOnly && !ENDS_TRANSACTION.test(sql)) preamble.unshift(READ_ONLY);
    // A failure inside a transaction cannot be retried, and a plan for any array is a bad one for most.
    const mayPrepare =
      manner.repeats && wire.inTransaction() === false && !params.some(({ type }) => type.kind === 'array');
    const prepared = mayPrepare ? this.prepared : undefined;
    let isNamed = false;

    const send = (sender: Sender): void => {
      if (manner.isScript && values.length === 0 && !this.options.readOnly)
        return sender.query([...preamble, sql].join(';'));
      for (const name of prepared?.takeStale() ?? []) sender.close({ type: 'S', name });
      [...preamble, sql].forEach((text, index) => {
        const isOwn = index === preamble.length;
        const { name, parses } = prepared?.use(text) ?? { name: '', parses: true };
        isNamed ||= name !== '';
        if (parses) sender.parse({ text, name });
        sender.bind({ statement: name, values: isOwn ? values : [] });
        if (isOwn && manner.describes) sender.describe({ type: 'P', name: '' });
        sender.execute({});
      });
      sender.sync();
    };

    let before: TextRow = [];
    try {
      await wire.exchange(
        send,
        preamble.length > 0 ? after(preamble.length, receiver, row => (before = row)) : receiver,
        signal,
      );
    } catch (error) {
      for (const text of [...preamble, sql]) prepared?.forget(text);
      const { code = '' } = error as { code?: string };
      if (!isNamed || !STALE_STATEMENT.has(code) || signal?.aborted) throw reworded(error);
      if (code !== '0A000') this.prepared = undefined;
      return this.execute(statement, receiver, signal, { ...manner, repeats: false });
    }
    if (adjusts) await this.restore(before);
  }

  /** Runs work on the wire itself, inside a transaction, under the usual settings. */
  async withSettings(work: () => Promise<void>): Promise<void> {
    if (this.settingsFit) return work();
    let before: TextRow = [];
    await this.wire.exchange(sender => sender.query(ADJUST_SETTINGS), { row: row => (before = row) });
    await work();
    await this.restore(before);
  }

  private async restore(before: TextRow): Promise<void> {
    const { wire } = this;
    const restore = restoreSettings(before);
    const isInside = wire.inTransaction() !== false;
    // What a transaction has set is undone when it ends.
    if (!restore) this.settingsFit = !this.options.isShared && !isInside;
    else if (isInside) await wire.exchange(sender => sender.query(restore), {});
  }
}

/** A receiver that gets only what follows the first `count` statements. */
function after(count: number, receiver: Receiver, earlier: (row: TextRow) => void): Receiver {
  return {
    fields: fields => count > 0 || receiver.fields?.(fields),
    row: row => (count > 0 ? earlier(row) : receiver.row?.(row)),
    complete: () => count-- > 0 || receiver.complete?.(),
  };
}

/** Brings out the message of a failure that the dialect raised, and adds the server's details to others. */
export function reworded(error: unknown): unknown {
  if (!(error instanceof Error) || !('severity' in error)) return error;
  const { message, detail, hint, code } = error as Error & { detail?: string; hint?: string; code?: string };
  const start = code === '22P02' ? message.indexOf(FAILURE_MARK) : -1;
  if (start >= 0) error.message = message.slice(start + FAILURE_MARK.length).replace(/\s?["»«“”]$/, '');
  else if (detail ?? hint) error.message = `${message}. ${detail ?? hint}`;
  return error;
}
