import { strToU8, Zip, ZipDeflate } from 'fflate';
import type { WriteXlsxOptions } from '../../api/file-options.js';
import type { Integer } from '../../types/calendar.js';
import { MICROS_PER_DAY, parseDate, parseTime, splitTimestamp } from '../../types/calendar.js';
import type { DataType } from '../../types/data-type.js';
import { isFloat, isNumeric } from '../../types/data-type.js';
import type { Datum } from '../../types/datum.js';
import { DataTypeError } from '../../types/errors.js';
import { DAYS_BEFORE_1970 } from '../cells/dates.js';
import type { Dataset } from '../input.js';
import { cellFormatter } from '../write/values.js';
import { MAX_CELL_LENGTH, MAX_COLUMNS, MAX_ROWS } from './limits.js';

const XML = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n';
const SCHEMAS = 'http://schemas.openxmlformats.org';
const MAIN = `xmlns="${SCHEMAS}/spreadsheetml/2006/main"`;
const LINKS = `${SCHEMAS}/officeDocument/2006/relationships`;
/** The positions of the cell formats in the style sheet. */
const Style = { header: 1, date: 2, timestamp: 3, time: 4, text: 5 } as const;
const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

const escape = (text: string): string =>
  text.replace(
    /[&<>"]|_(?=x[\da-fA-F]{4}_)|[^\t\n\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu,
    character => ENTITIES[character] ?? `_x${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}_`,
  );

const columnLetters = (index: number): string =>
  (index >= 26 ? columnLetters(Math.floor(index / 26) - 1) : '') + String.fromCharCode(65 + (index % 26));

/** The bytes of a workbook with one sheet. Text is always stored as text, so nothing in it is a formula. */
export async function* xlsxBytes({ schema, batches }: Dataset, options: WriteXlsxOptions): AsyncGenerator<Uint8Array> {
  const { sheet: title = 'Sheet1' } = options;
  if (!/^(?!')[^[\]:*?/\\]{1,31}(?<!')$/.test(title)) {
    throw new DataTypeError('The name of a sheet has 1 to 31 characters, and none of [ ] : * ? / \\.');
  }
  if (schema.names.length > MAX_COLUMNS) throw new DataTypeError(`A sheet holds at most ${MAX_COLUMNS} columns.`);
  const ready: Uint8Array[] = [];
  const zip = new Zip((error, bytes) => {
    if (error) throw error;
    ready.push(bytes);
  });
  const open = (name: string): ((xml: string, isLast?: boolean) => void) => {
    const part = new ZipDeflate(name, { level: 3 });
    zip.add(part);
    return (xml, isLast) => part.push(strToU8(xml), isLast);
  };
  for (const [name, xml] of Object.entries(fixedParts(title))) open(name)(XML + xml, true);
  const write = open('xl/worksheets/sheet1.xml');
  const letters = schema.names.map((_, index) => columnLetters(index));
  const widths = schema.entries().map(([name, type], at) => {
    const width = Math.min(60, Math.max(name.length + 2, type.kind === 'timestamp' ? 20 : 12));
    return `<col min="${at + 1}" max="${at + 1}" width="${width}" customWidth="1"/>`;
  });
  const header = schema.names.map((name, at) => `<c r="${letters[at]}1"${textCell(name, name, Style.header)}</c>`);
  write(`${XML}<worksheet ${MAIN}><cols>${widths.join('')}</cols><sheetData><row r="1">${header.join('')}</row>`);
  const cells = schema.entries().map(([name, type]) => cellWriter(name, type));
  let line = 1;
  for await (const { columns, length } of batches()) {
    if (line + length > MAX_ROWS) {
      throw new DataTypeError(`A sheet holds at most ${MAX_ROWS - 1} rows. Use limit, toCsv or toParquet.`);
    }
    let xml = '';
    for (let row = 0; row < length; row++) {
      xml += `<row r="${++line}">`;
      cells.forEach((cell, at) => {
        const datum = columns[at]![row]!;
        if (datum !== null) xml += `<c r="${letters[at]}${line}"${cell(datum)}</c>`;
      });
      xml += '</row>';
    }
    write(xml);
    yield* ready.splice(0);
  }
  write('</sheetData></worksheet>', true);
  zip.end();
  yield* ready;
}

function textCell(column: string, text: string, style: number = Style.text): string {
  if (text.length > MAX_CELL_LENGTH) {
    throw new DataTypeError(
      `The column ${JSON.stringify(column)} has a text beyond the ${MAX_CELL_LENGTH} characters that a cell holds.`,
    );
  }
  return ` s="${style}" t="inlineStr"><is><t xml:space="preserve">${escape(text)}</t></is>`;
}

/** A value that a spreadsheet would round, or cannot show, is written as text. */
function cellWriter(name: string, type: DataType): (datum: Datum) => string {
  const format = cellFormatter(type);
  const text = (datum: Datum): string => textCell(name, format(datum));
  const moment = (datum: Datum, style: number, days: number, micros: number): string => {
    const fits = micros % 1000 === 0 && (style === Style.time || (days > 60 && days < 2_958_466));
    return fits ? ` s="${style}"><v>${days + micros / MICROS_PER_DAY}</v>` : text(datum);
  };
  if (isNumeric(type)) {
    return datum => {
      const digits = format(datum);
      const fits = isFloat(type) ? Number.isFinite(datum) : digits.replace(/^[-0.]+|\.0*$|\./g, '').length <= 15;
      return fits ? `><v>${digits}</v>` : text(datum);
    };
  }
  switch (type.kind) {
    case 'boolean':
      return datum => ` t="b"><v>${Number(datum)}</v>`;
    case 'date':
      return datum => moment(datum, Style.date, (parseDate(datum as string) ?? NaN) + DAYS_BEFORE_1970, 0);
    case 'time':
      return datum => moment(datum, Style.time, 0, parseTime(datum as string) ?? NaN);
    case 'timestamp':
      return datum => {
        const [days, micros] = splitTimestamp(datum as Integer);
        return moment(datum, Style.timestamp, days + DAYS_BEFORE_1970, micros);
      };
    default:
      return text;
  }
}

function fixedParts(title: string): Record<string, string> {
  const links = (...targets: [string, string][]): string =>
    `<Relationships xmlns="${SCHEMAS}/package/2006/relationships">${targets
      .map(([kind, target], at) => `<Relationship Id="rId${at + 1}" Type="${LINKS}/${kind}" Target="${target}"/>`)
      .join('')}</Relationships>`;
  const part = (name: string, kind: string): string =>
    `<Override PartName="/xl/${name}.xml" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.${kind}+xml"/>`;
  const format = (id: number, font = 0): string =>
    `<xf numFmtId="${id}" fontId="${font}" fillId="0" borderId="0" xfId="0" applyNumberFormat="1" applyFont="1"/>`;
  const font = '<sz val="11"/><name val="Calibri"/></font>';
  return {
    '[Content_Types].xml': [
      `<Types xmlns="${SCHEMAS}/package/2006/content-types">`,
      '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>',
      '<Default Extension="xml" ContentType="application/xml"/>',
      part('workbook', 'sheet.main'),
      part('worksheets/sheet1', 'worksheet'),
      part('styles', 'styles'),
      '</Types>',
    ].join(''),
    '_rels/.rels': links(['officeDocument', 'xl/workbook.xml']),
    'xl/workbook.xml': `<workbook ${MAIN} xmlns:r="${LINKS}"><sheets><sheet name="${escape(title)}" sheetId="1" r:id="rId1"/></sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': links(['worksheet', 'worksheets/sheet1.xml'], ['styles', 'styles.xml']),
    'xl/styles.xml': [
      `<styleSheet ${MAIN}><numFmts count="2"><numFmt numFmtId="164" formatCode="yyyy-mm-dd"/>`,
      '<numFmt numFmtId="165" formatCode="yyyy-mm-dd hh:mm:ss"/></numFmts>',
      `<fonts count="2"><font>${font}<font><b/>${font}</fonts>`,
      '<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>',
      '<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>',
      '<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>',
      `<cellXfs count="6">${format(0)}${format(49, 1)}${format(164)}${format(165)}${format(21)}${format(49)}</cellXfs>`,
      '<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>',
    ].join(''),
  };
}
