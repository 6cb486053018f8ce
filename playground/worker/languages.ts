import type { Language } from 'spoonbill/lang';
import { ProgramError } from 'spoonbill/lang';
import type { Fault, Grid } from '../protocol.js';
import { EXACT, gridOf, textOf } from './cells.js';
import type { Database } from './database.js';
import type { Evaluation } from './evaluation.js';
import { MAX_OUTPUTS } from './evaluation.js';

const PRINTED_ROWS = 50;

export async function evaluateProgram(language: Language, source: string, database: Database): Promise<Evaluation> {
  const options = { tables: database.tables, connection: database.con };
  const analysis = await language.check(source, options);
  const [diagnostic] = analysis.diagnostics;
  let fault: Fault | undefined = diagnostic;
  let output: (string | Grid)[] = [];
  if (!fault) {
    try {
      const { outputs } = await language.run(source, { ...options, ...EXACT, limit: PRINTED_ROWS });
      output = outputs
        .slice(0, MAX_OUTPUTS)
        .map(each => (each.kind === 'text' ? textOf(each.text) : gridOf(each.table, each.rows)));
    } catch (error) {
      if (!(error instanceof ProgramError)) throw error;
      fault = error.diagnostic;
    }
  }
  return {
    fault,
    output,
    last: analysis.table,
    at(cursor) {
      // A syntax error can take the lines of its block with it.
      for (let line = Math.min(cursor, diagnostic?.line ?? cursor); line > 0; line--) {
        const table = analysis.tableAt(line);
        if (table) return { table, line };
      }
      return undefined;
    },
  };
}
