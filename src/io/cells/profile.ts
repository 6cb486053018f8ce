import type { DataType } from '../../types/data-type.js';
import { isInteger, nullable, types } from '../../types/data-type.js';
import { describeInput } from '../../types/datum.js';
import { InputError } from '../../types/errors.js';
import { escapePattern } from '../scanner.js';
import { hasShortYear } from './dates.js';

import { hasUnit, isIdentifier, PLAIN_INTEGER } from './numbers.js';
import { plainPattern, SHORT_INTEGER, TWO_WAY_NUMBER } from './patterns.js';
import type { Reader } from './readers.js';
import { textReader } from './readers.js';
import type { Conventions, Family, Reading } from './readings.js';
import { familyOf, isNumberOrDate, readingsOf } from './readings.js';

export interface Place {
  readonly file: string | undefined;
  readonly line: number;
}

export interface CellOptions extends Conventions {
  readonly nullValues?: readonly string[] | undefined;
}

/** The inferred type of a column, and how to read it. */
export interface InferredColumn {
  readonly type: DataType;
  readonly read: Reader<string>;
  /** The texts in it that mean NULL. */
  readonly nulls: readonly string[];
  /** Whether a plain cast reads all its other texts as `read` does. */
  readonly isPlain: boolean;
}

export type Warn = (warning: InputError) => void;

interface Occurrence extends Place {
  readonly text: string;
}

const SPREADSHEET_ERRORS = ['#DIV/0!', '#VALUE!', '#REF!', '#NAME?', '#NUM!', '#NULL!'];
/** These mean NULL in a column that is not text. */
export const MISSING = ['', ...'NA N/A n/a na N.A. NULL null Null None none nil #N/A <NA> NaT \\N - . ?'.split(' ')];
const DEFAULT_NULLS = new Set([...MISSING, ...SPREADSHEET_ERRORS]);
/** With more outliers than this, a column is text and not numbers with a few typos. */
const MAX_OUTLIERS = 5;
const DATE_NAME = /(?:^|[\W_])(?:date|day|datetime|timestamp|at)(?:$|[\W_])|[a-z]date$/i;

/** Learns the type of a column from its texts. Every candidate is kept until a text rules it out. */
export class Profile {
  private readings: Reading[];
  private readonly nullTexts: ReadonlySet<string>;
  private readonly nulls = new Set<string>();
  private readonly plain: RegExp | undefined;
  private isPlain = true;
  private first: Occurrence | undefined;
  private typedValues = 0;
  private readonly outliers: Occurrence[] = [];
  private lastStraw: Occurrence | undefined;
  private ambiguity: Occurrence | undefined;
  private spreadsheetError: Occurrence | undefined;

  constructor(
    readonly name: string,
    private readonly options: CellOptions,
    readonly declared?: DataType,
    families: readonly Family[] = ['boolean', 'number', 'date', 'time'],
  ) {
    const open = declared ? [familyOf(declared) ?? []].flat() : families;
    this.readings = open.flatMap(family => readingsOf(family, options, declared !== undefined));
    this.nullTexts = options.nullValues ? new Set(['', ...options.nullValues]) : DEFAULT_NULLS;
    const pattern = declared && plainPattern(declared);
    this.plain = pattern === undefined ? undefined : new RegExp(`^(?:${pattern})$`);
  }

  /** Whether it has seen only the texts that can mean NULL. */
  get isVacant(): boolean {
    return this.first === undefined;
  }

  get isEmpty(): boolean {
    return this.isVacant && [...this.nulls].every(text => text === '');
  }

  get hasEmptyText(): boolean {
    return this.nulls.has('');
  }

  get isText(): boolean {
    return this.declared ? this.declared.kind === 'string' : this.readings.length === 0;
  }

  /** The conventions that the values of this column prove. */
  get proven(): Conventions {
    const [only, other] = this.readings;
    if (!only || other || only.type === types.string) return {};
    return { decimalMark: only.hasFraction ? only.mark : undefined, dateOrder: only.order };
  }

  observe(text: string, place: Place): void {
    if (this.outliers.length > MAX_OUTLIERS || this.declared?.kind === 'string') return;
    if (this.nullTexts.has(text)) {
      this.nulls.add(text);
      if (text[0] === '#' && SPREADSHEET_ERRORS.includes(text)) this.spreadsheetError ??= occurrence(text, place);
      return;
    }
    this.first ??= occurrence(text, place);
    if (this.declared && this.isPlain && !this.plain?.test(text)) this.isPlain = this.fitsAsInteger(text);
    if (this.readings.length > 0 && this.narrow(text, place)) this.typedValues++;
    else if (this.declared) {
      if (familyOf(this.declared)) throw this.misfit(text, this.declared, place);
    } else if (isNumberOrDate(text)) this.typedValues++;
    else this.outliers.push(occurrence(text, place));
  }

  /** A pattern for texts that are not empty and would change nothing, unless it `isText`. It may have none. */
  pattern(): string | undefined {
    const values = this.isVacant ? [] : [this.valuePattern()];
    const nulls = [...this.nulls].filter(text => /^[^\d\s",;|][^\s",;|]*$/.test(text)).map(escapePattern);
    return values.includes(undefined) ? undefined : [...values, ...nulls].join('|') || '(?!)';
  }

  /** `proven` is what other columns prove, and `isCommaLikely` says whether the file may use decimal commas. */
  resolve(warn: Warn, proven: Conventions = {}, isCommaLikely = false): InferredColumn {
    const reading = this.isVacant && !this.declared ? undefined : this.choose(warn, proven, isCommaLikely);
    const type = nullable(this.declared ?? reading?.type ?? types.string);
    if (type.kind === 'string') {
      if (!this.declared) this.explainText(warn);
      const nulls = this.options.nullValues ?? [];
      return { type, read: text => (nulls.includes(text) ? null : text), nulls, isPlain: true };
    }
    if (this.spreadsheetError && !this.options.nullValues) {
      warn(this.about(this.spreadsheetError, 'which is read as NULL. List it in nullValues to accept that.'));
    }
    if (!this.declared && reading?.mark && reading.couldBeSerials && DATE_NAME.test(this.name)) {
      const advice = `Pass { types: { ${JSON.stringify(this.name)}: '${isInteger(type) ? 'date' : 'timestamp'}' } }, or '${type.name}' to accept numbers.`;
      warn(this.about(this.first!, `which may be a spreadsheet's number for a date. ${advice}`));
    }
    const convert = textReader(type);
    const normalize = reading?.normalize ?? ((text: string): string => text);
    const read: Reader<string> = text => {
      if (this.nullTexts.has(text)) return null;
      const normal = normalize(text);
      return normal === undefined ? undefined : convert(normal);
    };
    // A marker that looks like a value, such as -999, may have been skipped by the fast path.
    const nulls = [...new Set([...this.nulls, ...(this.options.nullValues ?? [])])];
    return { type, read, nulls, isPlain: this.isPlain && !reading?.respelled };
  }

  /** For a column whose cells the file itself marks as text. */
  keepAsText(warn: Warn, file: string | undefined): void {
    const type = this.isVacant || this.declared ? undefined : this.readings[0]?.type;
    if (type && type.kind !== 'string') {
      const advice = `Pass { types: { ${JSON.stringify(this.name)}: '${type.name}' } }, or 'string' to accept that.`;
      warn(
        new InputError(`The column ${JSON.stringify(this.name)} is stored as text, and stays text. ${advice}`, {
          file,
        }),
      );
    }
    if (!this.declared) this.readings = [];
  }

  misfit(text: string, type: DataType, place: Place): InputError {
    const advice = hasShortYear(text)
      ? 'Pass dateOrder'
      : 'Declare another type for it, or list the value in nullValues';
    return this.about(occurrence(text, place), `which is not a valid ${type.name}. ${advice}.`);
  }

  private fitsAsInteger(text: string): boolean {
    const type = this.declared!;
    return isInteger(type) && PLAIN_INTEGER.test(text) && textReader(type)(text) !== undefined;
  }

  private narrow(text: string, place: Place): boolean {
    if (!this.declared && (text[0] === '0' || text[0] === '+' || text[1] === '0') && isIdentifier(text)) {
      this.readings = [];
      return false;
    }
    let first: string | undefined;
    for (const reading of this.readings) {
      const normal = reading.observe(text);
      if (normal === undefined) this.readings = this.readings.filter(other => other !== reading);
      else if (normal !== (first ??= normal)) this.ambiguity ??= occurrence(text, place);
    }
    if (first === undefined) this.lastStraw = occurrence(text, place);
    return first !== undefined;
  }

  private valuePattern(): string | undefined {
    const [reading, other] = this.readings;
    if (reading?.respelled || !this.isPlain) return undefined;
    const type = this.declared ?? reading!.type;
    // A number such as 1.5 would settle which mark the column uses, and so must be seen.
    if (other?.mark && !isInteger(type))
      return this.ambiguity ? this.within(TWO_WAY_NUMBER) : this.within(SHORT_INTEGER);
    if (reading?.mark === ',' && !isInteger(type)) return undefined;
    if (this.declared || reading!.family !== 'number') return plainPattern(type);
    if (type.kind === 'string') return '[1-9]\\d*';
    return isInteger(type) && !reading!.hasLong ? SHORT_INTEGER : plainPattern(type);
  }

  /** Leaves out of a pattern what a declared type would not hold. */
  private within(pattern: string): string {
    return this.declared ? `(?=(?:${plainPattern(this.declared)})(?![\\d.]))(?:${pattern})` : pattern;
  }

  private choose(warn: Warn, proven: Conventions, isCommaLikely: boolean): Reading | undefined {
    const { readings, ambiguity } = this;
    const [usual, other] = readings;
    if (!other || !ambiguity) return usual;
    const agreeing = readings.find(({ mark, order }) =>
      mark ? mark === proven.decimalMark : order === proven.dateOrder,
    );
    if (agreeing) return agreeing;
    if (usual!.family === 'date') {
      throw this.about(ambiguity, "which may have its day or its month first. Pass { dateOrder: 'dmy' } or 'mdy'.");
    }

    const advice = "which may have decimals or grouped thousands. Pass { decimalMark: '.' } or ','.";
    if (usual!.respelled && isCommaLikely) throw this.about(ambiguity, advice);
    if (usual!.respelled || isCommaLikely) warn(this.about(ambiguity, `${advice} It is read with '.'.`));
    return usual;
  }

  /** Warns where a column is text only because of a typo or an ambiguous format. */
  private explainText(warn: Warn): void {
    const { outliers } = this;
    const settles = `{ types: { ${JSON.stringify(this.name)}: 'string' } } accepts that`;
    const allAre = (test: (text: string) => boolean): boolean =>
      outliers.length > 0 && outliers.every(outlier => test(outlier.text));
    const odd = outliers[0] ?? this.lastStraw;
    if (allAre(hasShortYear)) warn(this.about(odd!, `so it is text. Pass dateOrder to read dates; ${settles}.`));
    else if (allAre(hasUnit)) warn(this.about(odd!, `a number with a unit, so it is text. ${settles}.`));
    else if (odd && outliers.length <= MAX_OUTLIERS && this.typedValues >= 2 * Math.max(1, outliers.length)) {
      warn(this.about(odd, `unlike its other values, so it is text. nullValues makes that value NULL; ${settles}.`));
    }
  }

  private about({ text, file, line }: Occurrence, rest: string): InputError {
    return new InputError(`The column ${JSON.stringify(this.name)} holds ${describeInput(text)}, ${rest}`, {
      file,
      line,
    });
  }
}

const occurrence = (text: string, { file, line }: Place): Occurrence => ({ text, file, line });
