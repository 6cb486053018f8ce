import type { Table } from 'spoonbill';
import type { Fault, Grid } from '../protocol.js';

/** What running a program leaves behind, in any of the four languages. */
export interface Evaluation {
  readonly fault: Fault | undefined;
  readonly output: readonly (string | Grid)[];
  readonly last: Table | undefined;
  /** The relation at a line, or the nearest one above it. */
  at(line: number): { readonly table: Table; readonly line: number } | undefined;
}

export const MAX_OUTPUTS = 200;
