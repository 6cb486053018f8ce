import type { Batch } from '../api/backend.js';
import type { DataType } from '../types/data-type.js';
import { isNested, types } from '../types/data-type.js';
import type { Datum } from '../types/datum.js';
import { InputError } from '../types/errors.js';
import { Schema } from '../types/schema.js';
import type { InferredColumn } from './cells/profile.js';
import { Profile } from './cells/profile.js';
import type { Reader } from './cells/readers.js';
import type { Conventions } from './cells/readings.js';
import type { Dataset } from './input.js';
import { jsonTextReader } from './json/values.js';
import type { GridRow, Layout } from './layout.js';
import { isBlank } from './layout.js';
import type { Settings } from './settings.js';
import { declaredType } from './settings.js';

export type GridRows = AsyncIterable<Iterable<GridRow>>;

/** A CSV file or a sheet. */
export interface Grid {
  readonly file: string | undefined;
  readonly layout: Layout;
  rows(): GridRows;
}

export interface GridColumn extends InferredColumn {
  readonly profile: Profile;
}

export const TOTAL = /^(?:(?:grand |sub)?totals?|sum|summe|gesamt):?$/i;

/** Picks the rows of the table out of a grid. Both passes over it use one, and so agree. */
export class RowPicker {
  /** Whether any row was left out or had to be fitted, other than an empty line among several columns. */
  isIrregular = false;
  private readonly held: GridRow[] = [];
  private blanks = 0;

  constructor(
    private readonly layout: Layout,
    private readonly settings: Settings,
  ) {}

  pick(row: GridRow, use: (row: GridRow) => void): void {
    const { layout, settings, held } = this;
    if (row.line < layout.line + (settings.header === false ? 0 : 1)) return;
    const isSingle = layout.names.length === 1;
    const isEmptyLine = row.cells.length <= 1 && (row.cells[0] ?? null) === null;
    if (isSingle ? isEmptyLine : isBlank(row) && (isEmptyLine || !settings.keepEmptyRows)) {
      this.isIrregular ||= isSingle || !isEmptyLine;
      if (!isSingle) return;
      // With one column an empty line is a NULL, except at the end of the file.
      if (!settings.keepEmptyRows) return void this.blanks++;
    }
    for (; this.blanks > 0; this.blanks--) held.push({ ...row, cells: [null] });
    if (held.length === 0 && !settings.skipFooter) return use(this.fitted(row));
    held.push(row);
    for (const ready of held.splice(0, held.length - (settings.skipFooter ?? 0))) use(this.fitted(ready));
  }

  private fitted(row: GridRow): GridRow {
    const { names, named } = this.layout;
    const { cells } = row;
    if (cells.length === names.length) return row;
    this.isIrregular = true;
    const isLong = cells.some((cell, index) => cell && index >= names.length);
    if (!isLong && (cells.length >= named || this.settings.padRows)) return row;
    const advice = isLong
      ? 'A value may lack its quotes. Otherwise pass delimiter, names, or skip for lines above the header.'
      : 'Pass { padRows: true } to fill it with NULLs, or skipFooter for notes below the table.';
    const count = `${cells.length} field${cells.length === 1 ? '' : 's'}`;
    throw new InputError(`This row has ${count}, but the table has ${names.length}. ${advice}`, row);
  }
}

/** The first pass over some grids. Columns of the same name are one column. */
export class GridSurvey {
  private readonly profiles = new Map<string, Profile>();
  /** The last row seen, if it looks like a sum of the others. */
  total: GridRow | undefined;

  constructor(private readonly settings: Settings) {}

  profilesOf({ names }: Layout): Profile[] {
    const { settings } = this;
    return names.map(name => {
      const unwanted = settings.wanted && types.string;
      const profile = this.profiles.get(name) ?? new Profile(name, settings, declaredType(settings, name) ?? unwanted);
      this.profiles.set(name, profile);
      return profile;
    });
  }

  async observe(layout: Layout, rows: GridRows, picker = new RowPicker(layout, this.settings)): Promise<void> {
    const profiles = this.profilesOf(layout);
    const use = (row: GridRow): void => {
      const { cells } = row;
      for (let index = 0; index < profiles.length; index++) {
        const cell = cells[index];
        if (typeof cell === 'string') profiles[index]!.observe(cell, row);
      }
      this.total = TOTAL.test(cells[0] || cells[1] || '') ? row : undefined;
    };
    for await (const group of rows) for (const row of group) picker.pick(row, use);
    if (this.total && this.settings.skipFooter === undefined) {
      const message = 'The last row looks like a total, and is read as data. Pass { skipFooter: 1 } or 0.';
      this.settings.warn(new InputError(message, this.total));
    }
    this.total = undefined;
  }

  resolve(grids: readonly Grid[], isCommaLikely: boolean): GridColumn[] {
    const { declared, wanted, warn } = this.settings;
    const named = new Set(grids.flatMap(({ layout }) => layout.names.slice(0, layout.named)));
    const all = [...this.profiles.values()];
    const present = Schema.of(all.map(({ name }) => [name, types.string]));
    for (const name of declared.names) present.indexOf(name);
    const kept = all.filter(({ name, isEmpty }) => declared.has(name) || (!wanted && (named.has(name) || !isEmpty)));
    for (const { file, layout } of grids) {
      const lacking = kept.find(({ name }) => !layout.names.includes(name));
      if (!lacking) continue;
      const message = `The column ${JSON.stringify(lacking.name)} of other files is missing here, and is read as NULL.`;
      warn(new InputError(message, { file }));
    }
    const agreed = <Key extends keyof Conventions>(key: Key): Conventions[Key] => {
      const [only, other] = new Set(all.map(profile => profile.proven[key]).filter(value => value));
      return other ? undefined : only;
    };
    const proven = { decimalMark: agreed('decimalMark'), dateOrder: agreed('dateOrder') };
    return kept.map(profile => {
      const settled = profile.resolve(warn, proven, isCommaLikely);
      return { ...settled, profile, read: holdsJson(settled.type) ? asJson(settled) : settled.read };
    });
  }
}

const holdsJson = (type: DataType): boolean => isNested(type) || type.kind === 'json' || type.kind === 'interval';

function asJson({ type, nulls }: InferredColumn): Reader<string> {
  const read = jsonTextReader(type);
  return text => (nulls.includes(text) ? null : read(text));
}

/** The second pass, which turns the cells into values. */
export function gridDataset(grids: readonly Grid[], columns: readonly GridColumn[], settings: Settings): Dataset {
  async function* batches(): AsyncGenerator<Batch<Datum>> {
    for (const grid of grids) {
      const picker = new RowPicker(grid.layout, settings);
      const positions = columns.map(({ profile }) => grid.layout.names.indexOf(profile.name));
      for await (const group of grid.rows()) {
        const data = columns.map((): Datum[] => []);
        const use = (row: GridRow): void => {
          for (let index = 0; index < columns.length; index++) {
            const column = columns[index]!;
            const cell = row.cells[positions[index]!];
            const datum = typeof cell === 'string' ? column.read(cell) : null;
            if (datum === undefined) throw column.profile.misfit(cell!, column.type, row);
            data[index]!.push(datum);
          }
        };
        for (const row of group) picker.pick(row, use);
        if (data[0]!.length > 0) yield { length: data[0]!.length, columns: data };
      }
    }
  }
  return { schema: Schema.of(columns.map(({ profile, type }) => [profile.name, type])), batches };
}
