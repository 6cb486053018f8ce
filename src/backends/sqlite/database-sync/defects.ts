import type { SqliteValue } from '../dialect/values.js';
import { ConnectionError } from '../../../types/errors.js';
import type { DatabaseSync, DatabaseSyncClass } from './api.js';

/** Where an implementation of `DatabaseSync` gives wrong values. Each is worked around in SQL. */
export interface Defects {
  /** Text ends at its first NUL character when it is bound. */
  readonly truncatesParameters: boolean;
  /** The same, in the rows of a result. */
  readonly truncatesRows: boolean;
  /** The same, on the way into or out of a function. */
  readonly truncatesCalls: boolean;
  /** An aggregate over no rows is NULL, whatever its `result` would be. */
  readonly skipsEmptyGroups: boolean;
}

const known = new WeakMap<DatabaseSyncClass, Defects>();

/** Tries the driver on a database of its own, since the defects come and go within a major version. */
export function defectsOf(database: DatabaseSync): Defects {
  const Driver = database.constructor as DatabaseSyncClass;
  if (!known.has(Driver)) {
    const scratch = new (baseClassOf(Driver))(':memory:');
    try {
      known.set(Driver, probe(scratch));
    } finally {
      scratch.close();
    }
  }
  return known.get(Driver)!;
}

/** The application's subclass may open a file of its own choice. */
function baseClassOf(Driver: DatabaseSyncClass): DatabaseSyncClass {
  const Parent = Object.getPrototypeOf(Driver) as DatabaseSyncClass;
  return typeof Parent.prototype?.prepare === 'function' ? baseClassOf(Parent) : Driver;
}

function probe(database: DatabaseSync): Defects {
  const select = (expression: string, ...params: SqliteValue[]): SqliteValue => {
    const statement = database.prepare(`SELECT ${expression}`);
    statement.setReturnArrays(true);
    return statement.all(...params)[0]![0]!;
  };
  const isComplete = 'aggregate' in database && 'setReturnArrays' in database.prepare('SELECT 1');
  if (!isComplete || select('typeof(?)', 1) !== 'real')
    throw new ConnectionError(
      'This DatabaseSync is too old. Use that of Node 22.16 or later (but not 23), or of @photostructure/sqlite 2.6 or later.',
    );
  database.function('echo', {}, value => value);
  database.aggregate('one', { start: () => 1, step: state => state, inverse: state => state, result: state => state });
  return {
    truncatesParameters: select('hex(?)', '\0') !== '00',
    truncatesRows: select('char(0)') !== '\0',
    truncatesCalls: select('hex(echo(char(0)))') !== '00',
    skipsEmptyGroups: select('one() WHERE 0') === null,
  };
}
