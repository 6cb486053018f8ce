import type { Datum } from '../../types/datum.js';
import type { Accumulator } from '../../reference/functions/index.js';

type Row = Datum[];

/** The rows of a group or a window's frame, which enter at the end and leave from the start. */
export class Frame {
  private rows: Row[] = [];
  private left = 0;
  /** The state of the rows that have entered since `suffixes` was built. */
  private recent: Accumulator | undefined;
  /** The states of the earlier rows: of the last of them alone, of the last two, and so on. */
  private readonly suffixes: Accumulator[] = [];

  /** Without `slides` no row leaves, so none is kept unless `order` must sort them. */
  constructor(
    private readonly start: () => Accumulator,
    private readonly slides: boolean,
    private readonly order: ((left: Row, right: Row) => number) | undefined,
  ) {
    this.recent = order ? undefined : start();
  }

  enter(row: Row): void {
    if (this.slides || this.order) this.rows.push(row);
    this.recent?.add(...row);
  }

  leave(): void {
    if (!this.recent?.merge) this.recent = undefined;
    else if (this.suffixes.length === 0) {
      for (let index = this.rows.length - 1; index >= this.left; index--) {
        const state = this.start();
        state.add(...this.rows[index]!);
        if (this.suffixes.length > 0) state.merge!(this.suffixes.at(-1)!);
        this.suffixes.push(state);
      }
      this.recent = this.start();
    }
    this.suffixes.pop();
    if (++this.left * 2 > this.rows.length) [this.rows, this.left] = [this.rows.slice(this.left), 0];
  }

  result(): Datum {
    if (this.recent && this.suffixes.length === 0) return this.recent.result();
    const state = this.start();
    if (this.recent) {
      state.merge!(this.suffixes.at(-1)!);
      state.merge!(this.recent);
    } else {
      const rows = this.rows.slice(this.left);
      for (const row of this.order ? rows.sort(this.order) : rows) state.add(...row);
    }
    return state.result();
  }
}
