import assert from 'node:assert/strict';
import * as sb from 'spoonbill';
import { dawdle, languages, limits, ProgramError, relalg, relation } from 'spoonbill/lang';
import type { Analysis, Diagnostic, FileHost, Language, LanguageName, Output } from 'spoonbill/lang';
import type { ProgramResult, ProgramRunOptions, Session, Variable } from 'spoonbill/lang';

const birds = sb.memtable({ kind: ['tern', 'ibis'], grams: [100, 1400] });
const least: Variable = 500;
const host: FileHost = { read: async () => birds };
const options: ProgramRunOptions = {
  tables: { birds },
  variables: { least },
  host,
  file: 'birds',
  limit: 10,
  int64: 'number',
};
const rowsOf = ({ outputs }: ProgramResult): unknown[] =>
  outputs.flatMap((output: Output) => (output.kind === 'table' ? output.rows : []));

assert.deepEqual(rowsOf(await relalg.run('Project[kind](Select[grams > 500](birds))', options)), [{ kind: 'ibis' }]);
assert.deepEqual(rowsOf(await dawdle.run('birds:\n> gt :grams least\nv :kind', options)), [{ kind: 'ibis' }]);
const { table } = await relation.run('read "birds.csv"\nselect grams > 500\nproject kind', options);
assert.deepEqual(await table?.execute(), [{ kind: 'ibis' }]);

const session: Session = relalg.session(options);
await session.run('Light := Select[grams < 500](birds)');
assert.deepEqual(rowsOf(await session.run('Project[kind](Light)')), [{ kind: 'tern' }]);

const analysis: Analysis = await relalg.check('Project[knid](birds)', options);
assert.deepEqual(
  analysis.diagnostics.map(({ line, column }: Diagnostic) => [line, column]),
  [[1, 9]],
);
await assert.rejects(
  relalg.run('Project[', options),
  error => error instanceof ProgramError && error.diagnostic.line === 1,
);

const names: LanguageName[] = ['relalg', 'dawdle', 'relation'];
const all: Language[] = names.map(name => languages[name]);
assert.deepEqual(
  all.map(language => language.extension),
  ['.ra', '.dawdle', '.rel'],
);
assert.ok(!relalg.isComplete('Project[kind](') && relation.keywords.length > 0 && limits.nesting >= 64);
