const WIDTH = 30;
const REDRAW_MS = 100;

export interface Terminal {
  readonly isTTY?: boolean;
  write(text: string): unknown;
}

/** A bar on a terminal, and nothing anywhere else. Until it has counts to show, it is indeterminate. */
export class Progress {
  rows = 0;
  total: number | undefined;
  private readonly started = Date.now();
  private readonly timer: NodeJS.Timeout | undefined;

  constructor(private readonly terminal: Terminal = process.stderr) {
    if (!terminal.isTTY) return;
    this.timer = setInterval(() => this.draw(), REDRAW_MS);
    this.draw();
  }

  get isShown(): boolean {
    return this.timer !== undefined;
  }

  /** Leaves the full bar if the work is done, and erases it if not. */
  stop(isDone: boolean): void {
    if (!this.isShown) return;
    clearInterval(this.timer);
    const rows = this.rows || this.total;
    const summary = `${'█'.repeat(WIDTH)} 100%  ${rows === undefined ? '' : `${counted(rows)} rows  `}${this.elapsed}\n`;
    this.terminal.write(`\r\x1b[K${isDone ? summary : ''}`);
  }

  private get elapsed(): string {
    return `${((Date.now() - this.started) / 1000).toFixed(1)} s`;
  }

  private draw(): void {
    const share = this.total && this.rows > 0 ? Math.min(1, this.rows / this.total) : undefined;
    const sweep = Math.floor((Date.now() - this.started) / REDRAW_MS) % (WIDTH - 2);
    const bar = share === undefined ? `${'░'.repeat(sweep)}███` : '█'.repeat(Math.round(share * WIDTH));
    const percent = share === undefined ? '' : ` ${Math.floor(share * 100)}%`;
    this.terminal.write(
      `\r\x1b[K${bar.padEnd(WIDTH, '░')}${percent}  ${this.rows > 0 ? `${counted(this.rows)} rows  ` : ''}${this.elapsed}`,
    );
  }
}

const counted = (rows: number): string => rows.toLocaleString('en-US');
