import { columnOf } from '../../ir/leaves.js';
import type { Relation } from '../../ir/nodes.js';
import { distinct, filter } from '../../ir/relations.js';
import { call } from '../../ir/values.js';
import { DataTypeError } from '../../types/errors.js';
import { checkChoice, checkOptions, isPlainObject } from '../options.js';
import { assumeNotNull, connect, op } from '../values/operands.js';
import { mapColumns } from './columns.js';
import { onePerKey, seededRandom, withoutDuplicates } from './duplicates.js';
import { columnNames, readerOn } from './specs.js';
import type { SampleOptions } from './verb-typing.js';

export function filterRows(place: string, input: Relation, conditions: readonly unknown[]): Relation {
  const { scope, read } = readerOn(input, conditions, true);
  const predicates = read.predicates(place, conditions).map(predicate => scope.bindRow(predicate));
  return predicates.length > 0 ? filter(input, predicates) : input;
}

export function whereOnly(place: string, input: Relation, options: { readonly where?: unknown } | undefined): Relation {
  const { where } = checkOptions(place, options, ['where']);
  return where === undefined ? input : filterRows('where', input, [where]);
}

export function distinctRows(
  input: Relation,
  options: { on?: unknown; keep?: string | null | undefined } | undefined,
): Relation {
  const { on, keep = 'first' } = checkOptions('distinct', options, ['on', 'keep']);
  const kept = checkChoice('keep', keep ?? 'none', ['first', 'last', 'none']);
  if (on === undefined && kept !== 'none') return distinct(input);
  const names = on === undefined ? input.schema.names : columnNames('on', input, [on]);
  return kept === 'none' ? withoutDuplicates(input, names) : onePerKey(input, names, kept);
}

export function dropNullRows(input: Relation, columns: unknown, options?: { readonly how?: string }): Relation {
  if (isPlainObject(columns)) return dropNullRows(input, undefined, columns);
  const how = checkChoice('how', checkOptions('dropNull', options, ['how']).how ?? 'any', ['any', 'all']);
  const names = columns === undefined ? input.schema.names : columnNames('dropNull', input, [columns]);
  const nullable = names.filter(name => input.schema.typeOf(name).nullable);
  if (nullable.length === 0 || (how === 'all' && nullable.length < names.length)) return input;
  const present = nullable.map(name => call('notNull', [columnOf(input, name)]));
  if (how === 'all') return filter(input, [connect('or', present)]);
  return mapColumns(filter(input, present), nullable, assumeNotNull);
}

export function sampleRows(input: Relation, fraction: number, options: SampleOptions | undefined): Relation {
  const { seed, method = 'row' } = checkOptions('sample', options, ['seed', 'method']);
  checkChoice('method', method, ['row', 'block']);
  if (typeof fraction !== 'number' || !(fraction >= 0 && fraction <= 1)) {
    throw new DataTypeError(`sample needs a fraction from 0 to 1, but got ${String(fraction)}.`);
  }
  if (seed !== undefined && !Number.isSafeInteger(seed))
    throw new DataTypeError('sample needs a whole number as its seed.');
  const draw = seed === undefined ? call('random', []) : seededRandom(input, seed);
  return fraction === 1 ? input : filter(input, [op('lt', [draw, fraction])]);
}
