/** Writes the tables of docs/support.md from what each backend accepts: `npx tsx scripts/support-table.ts`. */
import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { openMemory } from '../src/backends/memory/backend.js';
import { openSqlite } from '../src/backends/sqlite/backend.js';
import type { Relation } from '../src/ir/nodes.js';
import { aggregateOperations, analyticOperations } from '../src/ir/operations/aggregate.js';
import { genericOperations } from '../src/ir/operations/generic.js';
import { geoOperations } from '../src/ir/operations/geo.js';
import { nestedOperations } from '../src/ir/operations/nested.js';
import { numericOperations } from '../src/ir/operations/numeric.js';
import { stringOperations } from '../src/ir/operations/string.js';
import { temporalOperations } from '../src/ir/operations/temporal.js';
import { compile } from '../src/sql/compile.js';
import { dialectNamed } from '../src/backends/dialects.js';
import { UnsupportedOperationError } from '../src/types/errors.js';
import { relationSamples } from './support/relations.js';
import type { Sample } from './support/samples.js';
import { operationSamples, typeSamples } from './support/samples.js';

export const PAGE = fileURLToPath(new URL('../docs/support.md', import.meta.url));
const MARK = '<!-- The rest is written by scripts/support-table.ts. -->';
const MAX_EXCEPTIONS = 3;

const FAMILIES = {
  'Any value': genericOperations,
  Numbers: numericOperations,
  Strings: stringOperations,
  'Dates and times': temporalOperations,
  'Arrays, maps, structs and JSON': nestedOperations,
  Aggregates: aggregateOperations,
  'Analytic functions': analyticOperations,
  Geometry: geoOperations,
};

/** These have no method of their own, or are in the section on tables. */
const UNLISTED = new Set(['assumeNotNull', 'unnest', 'udf', 'aggregateUdf', 'analyticUdf', 'geoBox', 'geoHoldsPoint']);

const RARER_TYPES = [
  'uint64',
  'float32',
  'decimal(38, 6)',
  'binary',
  'uuid',
  "timestamp('Europe/Oslo')",
  'interval',
  'json',
  'array<int64>',
  'array<array<int64>>',
  'array<struct<a: int64>>',
  'map<string, int64>',
  'struct<a: int64>',
];

type Check = (relation: Relation) => unknown;

function accepts(check: Check, { relation }: Sample): boolean {
  try {
    check(relation);
    return true;
  } catch (error) {
    if (error instanceof UnsupportedOperationError) return false;
    throw error;
  }
}

function cell(check: Check, groups: readonly Sample[][]): string {
  const refused = groups.map(group => group.find(sample => !accepts(check, sample)));
  if (refused.every((sample, index) => sample === groups[index]![0])) return '**no**';
  const exceptions = [...new Set(refused.flatMap(sample => sample?.label ?? []))];
  if (exceptions.length === 0) return 'yes';
  return exceptions.length > MAX_EXCEPTIONS ? 'some' : `except ${exceptions.join('; ').replaceAll('<', '\\<')}`;
}

function table(title: string, rows: readonly (readonly [string, Sample[][]])[], checks: Record<string, Check>): string {
  const lines = [
    ['', ...Object.keys(checks)],
    ['---', ...Object.keys(checks).map(() => '---')],
    ...rows.map(([name, groups]) => {
      if (groups.length === 0)
        throw new Error(`There is no sample of ${name}. Add its types or options to scripts/support/samples.ts.`);
      return [name, ...Object.values(checks).map(check => cell(check, groups))];
    }),
  ];
  return `## ${title}\n\n<!-- prettier-ignore -->\n${lines.map(line => `| ${line.join(' | ')} |`).join('\n')}\n`;
}

/** The page as it should be. */
export async function supportPage(): Promise<string> {
  const [memory, sqlite] = [openMemory({}), await openSqlite('', {})];
  const dialect =
    (name: string): Check =>
    relation =>
      compile(relation, dialectNamed(name));
  const checks: Record<string, Check> = {
    DuckDB: dialect('duckdb'),
    Memory: relation => memory.check(relation),
    SQLite: relation => sqlite.check(relation),
    PostgreSQL: dialect('postgres'),
    MariaDB: dialect('mariadb'),
    MySQL: dialect('mysql'),
    ClickHouse: dialect('clickhouse'),
  };
  const sections = [
    table('Tables', relationSamples(), checks),
    table(
      'Types',
      RARER_TYPES.map(name => [`\`${name}\``, typeSamples(name)]),
      checks,
    ),
    ...Object.entries(FAMILIES).flatMap(([title, operations]) => {
      const names = Object.keys(operations).filter(op => !UNLISTED.has(op));
      return names.length === 0
        ? []
        : table(
            title,
            names.map(op => [`\`${op}\``, operationSamples(op)]),
            checks,
          );
    }),
  ];
  await sqlite.close();
  return `${readFileSync(PAGE, 'utf8').split(MARK)[0]}${MARK}\n\n${sections.join('\n')}`;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) writeFileSync(PAGE, await supportPage());
