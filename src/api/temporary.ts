import { IntegrityError, QueryError } from '../types/errors.js';

/** The tables that Spoonbill makes for its own use, which `listTables` leaves out. */
export const OWN_TABLE = /^spoonbill_(memtable|staged|cache|file|lock)_/;

/** Random, since some backends keep such tables where other processes' are too. */
export const ownTableName = (purpose: 'staged' | 'cache' | 'file'): string =>
  `spoonbill_${purpose}_${Math.random().toString(36).slice(2, 12)}`;

export function lostTemporary(name: string): QueryError {
  const advice = OWN_TABLE.test(name) ? 'Cache or read it again.' : 'Create it again, or free its name with dropTable.';
  return new QueryError(
    `The temporary table ${JSON.stringify(name)} does not exist any more: it was dropped, or ended with its transaction or session. ${advice}`,
  );
}

export const hiddenByTemporary = (name: string): IntegrityError =>
  new IntegrityError(`A temporary table named ${JSON.stringify(name)} would hide the new one. Drop it first.`);
