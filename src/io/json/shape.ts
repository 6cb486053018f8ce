import type { DataType } from '../../types/data-type.js';
import { arrayType, isFloat, isInteger, sameType, structType, types } from '../../types/data-type.js';
import { InputError } from '../../types/errors.js';
import { normalizeNumber } from '../cells/numbers.js';
import { plainPattern, SHORT_INTEGER } from '../cells/patterns.js';
import type { CellOptions, Place, Warn } from '../cells/profile.js';
import { Profile } from '../cells/profile.js';
import type { Reader } from '../cells/readers.js';
import { familyOf, Reading } from '../cells/readings.js';
import { escapePattern } from '../scanner.js';
import type { Spellings } from './values.js';
import { digitsOf } from './values.js';

type Kind = 'number' | 'text' | 'boolean' | 'array' | 'object';

/** An object with more keys than this is a dictionary, and stays JSON. */
const MAX_FIELDS = 200;
/** JSON has no such numbers, so writers quote them. */
const NOT_FINITE = ['NaN', 'Infinity', '-Infinity'];
const STRING = '"[^"\\\\\\0-\\x1f]*(?:\\\\(?:["\\\\/bfnrt]|u[\\da-fA-F]{4})[^"\\\\\\0-\\x1f]*)*"';

/** Learns the type of one place in the rows of a JSON file. */
export class Shape implements Spellings {
  readonly fields = new Map<string, Shape>();
  /** Where each kind of value was first seen. */
  private readonly kinds = new Map<Kind, Place>();
  private readonly numbers = new Reading('number', text => normalizeNumber(text, '.'), '.');
  private readonly texts: Profile;
  private element: Shape | undefined;
  private hasNaN = false;
  private hasQuotedNaN = false;
  /** Set by `resolve`: whether DuckDB's reader gives the same values. */
  isPlain = true;

  /** `declaredFor` gives the declared type of a field, and `string` for one that is not read. */
  constructor(
    private readonly name: string,
    private readonly options: CellOptions,
    private readonly declared?: DataType,
    private readonly declaredFor?: (field: string) => DataType | undefined,
  ) {
    this.texts = new Profile(name, { ...options, decimalMark: '.' }, declared, ['date', 'time']);
  }

  observe(value: unknown, place: Place): void {
    if (value === null) return;
    const kind = kindOf(value);
    if (!this.kinds.has(kind)) this.kinds.set(kind, place);
    if (kind === 'text' && NOT_FINITE.includes(value as string)) this.hasQuotedNaN = true;
    else if (kind === 'text') this.texts.observe(value as string, place);
    else if (kind === 'number') {
      const digits = digitsOf(value)!;
      this.hasNaN ||= this.numbers.observe(digits) === undefined || /[NI]/.test(digits);
    } else if (kind === 'array') {
      const { declared } = this;
      this.element ??= new Shape(
        `${this.name}[]`,
        this.options,
        declared?.kind === 'array' ? declared.element : this.unread,
      );
      for (const item of value as unknown[]) this.element.observe(item, place);
    } else if (kind === 'object' && !this.isDictionary) {
      for (const key of Object.keys(value as object))
        this.field(key).observe((value as Record<string, unknown>)[key], place);
    }
  }

  field(key: string): Shape {
    let shape = this.fields.get(key);
    if (!shape) {
      const own = this.declared?.kind === 'struct' ? this.declared.fields.get(key) : undefined;
      const name = this.declaredFor ? key : `${this.name}.${key}`;
      this.fields.set(key, (shape = new Shape(name, this.options, this.declaredFor?.(key) ?? own ?? this.unread)));
    }
    return shape;
  }

  inside(field: string | undefined): Shape | undefined {
    return field === undefined ? this.element : this.fields.get(field);
  }

  textReader(type: DataType): Reader<string> | undefined {
    if (!this.kinds.has('text')) return undefined;
    const settled = this.texts.resolve(() => undefined);
    if (sameType(settled.type, type)) return settled.read;
    return this.texts.isVacant ? text => (NOT_FINITE.includes(text) ? Number(text) : null) : undefined;
  }

  resolve(warn: Warn): DataType {
    const { declared } = this;
    const found = this.infer(declared ? () => undefined : warn);
    if (!declared || this.kinds.size === 0) return declared ?? found;
    const widens = isInteger(found) ? isInteger(declared) || isFloat(declared) : isFloat(found) && isFloat(declared);
    this.isPlain &&= widens || sameType(found, declared);
    return declared;
  }

  /** A pattern for the values that would change nothing. */
  private pattern(space: string): string {
    const choices = [...this.kinds.keys()].map(kind => this.patternOf(kind, space));
    return `(?:${[...choices, 'null'].join('|')})`;
  }

  patternOf(kind: Kind, space: string): string {
    if (kind === 'boolean') return 'true|false';
    if (kind === 'text') return this.texts.isText ? STRING : `"(?!\\\\)(?:${this.texts.pattern() ?? '(?!)'})"`;
    if (kind === 'number') {
      const { type, hasLong } = this.numbers;
      return (isInteger(type) && !hasLong ? SHORT_INTEGER : plainPattern(type)) ?? '(?!)';
    }
    const separator = (close: string): string => `${space}(?:,${space}(?![ \\t\\r\\n${close}])|(?=${close}))`;
    if (kind === 'array') return `\\[${space}(?:${this.element!.pattern(space)}${separator('\\]')}){0,1000}\\]`;
    const fields = [...this.fields].map(
      ([key, shape]) =>
        `(?:${escapePattern(JSON.stringify(key))}${space}:${space}${shape.pattern(space)}${separator('\\}')})?`,
    );
    return `\\{${space}${fields.join('')}\\}`;
  }

  /** A pattern for the objects that have every field, as programs write them. It is several times faster to match. */
  compactPattern(): string {
    const fields = [...this.fields].map(
      ([key, shape]) => `${escapePattern(JSON.stringify(key))}: ?${shape.pattern(' ?')}`,
    );
    return `\\{${fields.join(', ?')}\\}`;
  }

  /** Below a declared type that is not followed further, texts need no reading. */
  private get unread(): DataType | undefined {
    return this.declared && types.string;
  }

  private get isDictionary(): boolean {
    return !this.declaredFor && this.fields.size > MAX_FIELDS && this.declared?.kind !== 'struct';
  }

  private infer(warn: Warn): DataType {
    // A text such as "n/a" among numbers is a NULL.
    const isMarked = this.kinds.size === 2 && this.kinds.has('number') && this.kinds.has('text') && this.texts.isVacant;
    const [kind, other] = [...this.kinds.keys()].filter(each => !isMarked || each !== 'text');
    if (isMarked || this.hasNaN) this.isPlain = false;
    if (other) {
      const message = `The column ${JSON.stringify(this.name)} holds both ${kind} and ${other} values, so it is json. Pass types to read it as another type.`;
      warn(new InputError(message, this.kinds.get(other)));
      return this.asJson();
    }
    if (kind === 'boolean') return types.boolean;
    if (kind === 'number') {
      const { type } = this.numbers;
      if ((this.hasNaN || this.hasQuotedNaN) && !this.numbers.hasLong) return types.float64;
      this.isPlain &&= type.kind !== 'string';
      return type;
    }
    if (kind === 'array') return arrayType(this.resolveInner(this.element!, warn));
    if (kind === 'object') return this.inferStruct(warn);
    if (!kind || this.hasQuotedNaN) return types.string;
    const { type, nulls, isPlain } = this.texts.resolve(() => undefined);
    this.isPlain &&= isPlain && nulls.length === 0 && (!this.declared || familyOf(type) !== 'number');
    return type;
  }

  private inferStruct(warn: Warn): DataType {
    const keys = [...this.fields.keys()];
    // SQL engines take the names of fields in any case.
    const isNameable = new Set(keys.map(key => key.toLowerCase())).size === keys.length && !keys.includes('');
    if (keys.length === 0 || this.isDictionary || !isNameable) return this.asJson();
    return structType([...this.fields].map(([key, shape]) => [key, this.resolveInner(shape, warn)]));
  }

  private resolveInner(shape: Shape, warn: Warn): DataType {
    const type = shape.resolve(warn);
    this.isPlain &&= shape.isPlain;
    return type;
  }

  private asJson(): DataType {
    this.isPlain = false;
    return types.json;
  }
}

function kindOf(value: unknown): Kind {
  if (typeof value === 'object') return Array.isArray(value) ? 'array' : 'object';
  if (typeof value === 'boolean') return 'boolean';
  return typeof value === 'number' || digitsOf(value) !== undefined ? 'number' : 'text';
}
