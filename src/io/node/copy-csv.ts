import type { WriteCsvOptions } from '../../api/file-options.js';
import type { Job } from '../../api/job.js';
import type { DuckBackend } from '../../backends/duckdb/backend.js';
import { columnsOf, literal } from '../../ir/leaves.js';
import type { ValueNode } from '../../ir/nodes.js';
import { project } from '../../ir/relations.js';
import { call } from '../../ir/values.js';
import type { DataType } from '../../types/data-type.js';
import { isNumeric, types } from '../../types/data-type.js';
import { FORMULA_START, headerFields, needsQuotes } from '../write/text.js';

/** Whether DuckDB spells the values of a type as `cellFormatter` does. */
function isFormattedAlike(type: DataType): boolean {
  if (type.kind === 'decimal') return type.precision !== type.scale;
  return isNumeric(type) || ['boolean', 'string', 'uuid', 'date', 'time', 'timestamp'].includes(type.name);
}

/** Whether DuckDB's own writer, which is several times faster, gives the same bytes as ours. */
export function canCopy({ backend, relation: { schema } }: Job, { delimiter = ',', bom }: WriteCsvOptions): boolean {
  const hasPlainNames = new Set(schema.names.map(name => name.toLowerCase())).size === schema.names.length;
  return (
    Boolean(backend.readsFiles) &&
    hasPlainNames &&
    !bom &&
    ',;|\t'.includes(delimiter) &&
    schema.types.every(isFormattedAlike)
  );
}

/** The query does the quoting, because DuckDB would leave bare a text that starts or ends with a space. */
export function copyCsv(
  { backend, relation, request }: Job,
  path: string,
  options: WriteCsvOptions,
  isCompressed: boolean,
): Promise<void> {
  const { delimiter = ',', header = true, escapeFormulas } = options;
  const text = (value: string): ValueNode => literal(value, types.string);
  const where = (cell: ValueNode, pattern: string, changed: ValueNode): ValueNode =>
    call('cases', [cell, call('reSearch', [cell, text(pattern)]), changed]);
  const cells = columnsOf(relation).map(column => {
    if (column.type.kind !== 'string') return column;
    const cell = escapeFormulas ? where(column, FORMULA_START, call('concat', [text("'"), column])) : column;
    const quoted = call('concat', [text('"'), call('replace', [cell, text('"'), text('""')]), text('"')]);
    return where(cell, needsQuotes(delimiter), quoted);
  });
  const compression = isCompressed ? 'gzip' : 'none';
  const settings = `FORMAT csv, HEADER ${header}, DELIMITER '${delimiter}', QUOTE '', ESCAPE '', COMPRESSION '${compression}'`;
  return (backend as DuckBackend).copyTo(
    project(relation, headerFields(relation.schema, options), cells),
    request,
    path,
    settings,
  );
}
