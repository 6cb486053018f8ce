import type { Column } from './columns.js';
import { commonType, literal } from './columns.js';
import type { Span } from './diagnostic.js';
import { fail, located, quoted } from './diagnostic.js';
import type { Word } from './grammar.js';
import { Rel } from './rel.js';

/** A value written in a program, in a form that the library takes for its type. */
export interface Constant {
  readonly value: string | number | bigint | boolean | null;
  readonly type: string;
  readonly span: Span;
}

export const textConstant = ({ text, span }: Word): Constant => ({ value: text, type: 'string', span });

export function numberConstant({ text, span }: Word): Constant {
  const value = Number(text);
  if (!Number.isFinite(value)) fail(span, 'This number is too large.');
  if (/[.eE]/.test(text)) return { value, type: 'float64', span };
  if (Number.isSafeInteger(value)) return { value: value + 0, type: 'int64', span };
  if (BigInt.asIntN(64, BigInt(text)) !== BigInt(text)) fail(span, 'This whole number does not fit in 64 bits.');
  return { value: BigInt(text), type: 'int64', span };
}

export const constantColumn = ({ value, type, span }: Constant): Column => located(span, () => literal(value, type));

/** A relation from rows of constants. Each column takes the type that holds all its values. */
export function literalRelation(names: readonly string[], rows: readonly (readonly Constant[])[]): Rel {
  const types = names.map((name, index) =>
    rows.reduce((type, row) => {
      const cell = row[index]!;
      return (
        commonType(type, cell.type) ??
        fail(cell.span, `The column ${quoted(name)} holds ${type} above, but this value is ${cell.type}.`)
      );
    }, 'null'),
  );
  const values = rows.map(row => row.map((cell, index) => valueAs(cell, types[index]!)));
  return Rel.ofRows(names, types, values, 'unordered');
}

function valueAs({ value, type }: Constant, wanted: string): Constant['value'] {
  if (value === null || type === wanted) return value;
  if (wanted === 'float64') return Number(value);
  return wanted.startsWith('decimal') ? String(value) : value;
}
