import type { Command } from 'commander';
import { Option } from 'commander';
import { count, formatFlag, repeated, withSourceFlags } from './flags.js';

/** A command's file is loaded only when it runs. Its `run` gets the arguments, then the flags. */
const action =
  (load: () => Promise<{ run(...args: never[]): Promise<void> }>) =>
  async (...args: unknown[]): Promise<void> =>
    (await load()).run(...(args.slice(0, -1) as never[]));

export function declareCommands(program: Command): void {
  const command = (usage: string, summary: string): Command => program.command(usage).description(summary);

  withSourceFlags(
    command('show <source>', 'print the rows of a file or a table')
      .addOption(formatFlag())
      .option('-n, --limit <rows>', 'the most rows to print (default: 10 as a table, else all)', count),
  ).action(action(() => import('./commands/show.js')));

  withSourceFlags(command('schema <source>', 'print the columns and their types').addOption(formatFlag())).action(
    action(() => import('./commands/schema.js')),
  );

  withSourceFlags(command('describe <source>', 'print statistics of each column').addOption(formatFlag())).action(
    action(() => import('./commands/describe.js')),
  );

  withSourceFlags(
    command('convert <in> <out>', 'copy rows between files and databases')
      .addOption(
        new Option('--to <format>', 'the format of the output, if its extension does not tell it').choices([
          'csv',
          'json',
          'jsonl',
          'parquet',
          'xlsx',
        ]),
      )
      .addOption(new Option('--overwrite', 'replace a table that exists').conflicts('append'))
      .option('--append', 'add the rows to a table that exists')
      .option('--partition-by <column>', 'write a folder of Parquet files (repeatable)', repeated)
      .option('--escape-formulas', 'guard CSV cells that a spreadsheet would run'),
  ).action(action(() => import('./commands/convert.js')));

  withSourceFlags(
    command('codegen <sources...>', 'write a TypeScript module with the schemas of a database or of files')
      .option('-o, --out <file>', 'where to write it, in place of standard output')
      .option('--check [file]', 'write nothing, and fail if the module differs from the source')
      .option('--database <name>', 'the database or schema whose tables to take'),
  ).action(action(() => import('./commands/codegen.js')));

  withSourceFlags(
    command('check <source> <contract>', 'test a table against a contract file').addOption(
      formatFlag(['text', 'table', 'json', 'junit']),
    ),
  ).action(action(() => import('./commands/check.js')));

  withSourceFlags(
    command('profile <source>', 'draft a contract from the data')
      .addOption(formatFlag(['yaml', 'json']))
      .option('--margin <fraction>', 'how far later data may differ (default: 0.1)'),
  ).action(action(() => import('./commands/profile.js')));

  command('mcp <models-file>', 'serve semantic models to MCP clients over stdio')
    .option('--max-rows <rows>', 'the most rows in an answer', count, 1000)
    .option('--timeout <seconds>', 'the longest that a query may run', '30')
    .action(action(() => import('./commands/mcp.js')));

  command('run <file>', 'run a RelAlg (.ra), Dawdle (.dawdle) or Relation (.rel) program')
    .option('--on <url>', 'the database to run on (default: DuckDB in memory)')
    .option('--table <name=file>', 'supply a file as a table (repeatable)', repeated, [])
    .option('--set <name=value>', 'supply a variable (repeatable)', repeated, [])
    .option('--lang <name>', 'relalg, dawdle or relation (default: by the extension)')
    .option('--sql', 'print the SQL in place of running it')
    .addOption(formatFlag())
    .action(action(() => import('./commands/run.js')));

  command('repl [url]', 'explore a database or files interactively')
    .option('--lang <name>', 'use relalg, dawdle or relation in place of JavaScript')
    .option('--on <url>', 'the database, as for run')
    .option('--set <name=value>', 'with --lang, supply a variable (repeatable)', repeated, [])
    .option('--table <name=file>', 'put a file in scope (repeatable)', repeated, [])
    .action(action(() => import('./commands/repl.js')));

  command('playground', 'serve the browser playground on 127.0.0.1')
    .option('--port <number>', 'the port (default: any free one)', count)
    .addOption(new Option('--out <folder>', 'copy the site there, for a static host').conflicts('port'))
    .action(action(() => import('./commands/playground.js')));
}
