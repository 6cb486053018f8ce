/**
 * How nested values are held. An array is PostgreSQL's own. A struct is a jsonb object, and a map is the jsonb object
 * `{"keys": […], "values": […]}`. An array inside any of them is a jsonb array, and JSON inside any of them is its text.
 */
import type { DataType } from '../../../types/data-type.js';
import { isNested } from '../../../types/data-type.js';
import type { Context } from '../../../sql/dialect.js';
import type { Sql } from '../../../sql/fragment.js';
import { atom, cast, fn, infix, loose, notNull, when } from '../../../sql/fragment.js';
import type { ElementForms } from '../../../sql/rules/arrays.js';
import { elementsOf } from '../../../sql/rules/arrays.js';
import { atUtc, inBytes } from './helpers.js';
import { serverOf } from './server.js';
import { elementTypeName, nestsAsText, typed } from './types.js';

/** An array of what `convert` makes of each element, both as arrays hold them. */
function eachElement(list: Sql, context: Context, convert: (element: Sql) => Sql, source?: string): Sql {
  const { from, element, position } = elementsOf(list, context, source);
  return when(notNull(list), atom(`ARRAY(SELECT ${convert(element).text} FROM ${from} ORDER BY ${position})`));
}

/** A value in the form that `to_jsonb` and `jsonb_build_object` turn into the right jsonb. */
export function packed(value: Sql, type: DataType, context: Context): Sql {
  const isZoned = (held: DataType): boolean => held.kind === 'timestamp' && held.zone !== null;
  if (nestsAsText(type)) return cast(value, 'TEXT');
  if (isZoned(type)) return loose(`(to_json(${atUtc(value).text}) #>> '{}') || '+00'`);
  return type.kind === 'array' && isZoned(type.element)
    ? eachElement(value, context, element => packed(element, type.element, context))
    : typed(value);
}

/** The value that is packed in `parent` under a key. */
export function unpacked(parent: Sql, key: Sql | string, type: DataType, context: Context): Sql {
  if (!isNested(type)) {
    const text = loose(`${parent} ->> ${key}`);
    return type.kind === 'string' ? text : context.cast(text, type);
  }
  return fromElement(fn('NULLIF', `${parent} -> ${key}`, "'null'"), type, context);
}

/** A value as an array holds it. */
export function toElement(value: Sql, type: DataType, context: Context): Sql {
  if (type.kind === 'array') return fn('to_jsonb', packed(value, type, context));
  return nestsAsText(type) ? cast(value, 'TEXT') : typed(value);
}

export function fromElement(held: Sql, type: DataType, context: Context): Sql {
  if (type.kind !== 'array') return nestsAsText(type) ? context.cast(held, type) : held;
  return isNested(type.element)
    ? eachElement(held, context, item => fn('NULLIF', item, "'null'"), 'jsonb_array_elements')
    : eachElement(
        held,
        context,
        item => cast(item, elementTypeName(type.element, context)),
        'jsonb_array_elements_text',
      );
}

export function structOf(fields: readonly (readonly [string, Sql, DataType])[], context: Context): Sql {
  const pairs = fields.map(([name, value, type]) => `${context.text(name).text}, ${packed(value, type, context).text}`);
  // A function takes at most 100 arguments.
  const parts: Sql[] = [];
  for (let start = 0; start < pairs.length; start += 50)
    parts.push(fn('jsonb_build_object', ...pairs.slice(start, start + 50)));
  return parts.length === 1 ? parts[0]! : loose(parts.join(' || '));
}

/** Whether values of the type sort rightly only as `sortable` gives them, which is not the value itself. */
export const sortsByKey = (type: DataType): boolean =>
  type.kind === 'struct' || (type.kind === 'array' && isNested(type.element));

/** What to sort or compare by for the defined order: text by code point, and structs field by field. */
export function sortable(value: Sql, type: DataType, context: Context): Sql {
  if (type.kind === 'struct') {
    const fields = [...type.fields].map(([name, field]) =>
      sortable(unpacked(value, context.text(name), field, context), field, context),
    );
    return when(notNull(value), fn('ROW', ...fields));
  }
  if (type.kind === 'array' && isNested(type.element)) {
    const { element } = type;
    return eachElement(value, context, item =>
      fn('ROW', sortable(fromElement(item, element, context), element, context)),
    );
  }
  const isText = (type.kind === 'array' ? type.element : type).kind === 'string';
  return isText && !serverOf(context).sortsByCodePoint ? inBytes(value) : value;
}

/** JSON without the spaces between its tokens. */
export const jsonText = (value: Sql, context: Context): Sql =>
  fn('regexp_replace', cast(value, 'TEXT'), context.text('("(?:[^"\\\\]|\\\\.)*")|\\s+'), context.text('\\1'), "'g'");

/** What to test for equality, which json has none of. */
export const equatable = (value: Sql, type: DataType, context: Context): Sql =>
  type.kind === 'json' ? jsonText(value, context) : value;

export const isJson = (value: Sql, kind: string): Sql => infix(fn('json_typeof', value), '=', `'${kind}'`);

export const ELEMENT_FORMS: ElementForms = { toElement, fromElement, sortable };
