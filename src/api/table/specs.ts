import { field } from '../../ir/leaves.js';
import type { Relation, SortKey as KeyNode, ValueNode } from '../../ir/nodes.js';
import { sortKey } from '../../ir/values.js';
import { describeInput } from '../../types/datum.js';
import { DataTypeError } from '../../types/errors.js';
import type { Named } from '../grouping.js';
import { isPlainObject } from '../options.js';
import { Scope } from '../scope.js';
import { MATCH, Selector } from '../selectors/selector.js';
import { nested } from '../values/nested-nodes.js';
import { connect, nodeOf, predicateOf, toNode } from '../values/operands.js';
import { SortKey } from '../values/sort-key.js';
import { colsOf, relationOfCols } from './cols.js';

export function hasCallback(spec: unknown): boolean {
  if (typeof spec === 'function') return true;
  return Array.isArray(spec) ? spec.some(hasCallback) : spec instanceof SortKey && hasCallback(spec.key);
}

/** Reads the ways in which users give columns: names, selectors, values, objects, arrays and callbacks. */
export class SpecReader {
  /** `subject` is asked for only when a name or a callback needs it. */
  constructor(
    private readonly subject: () => Relation,
    private readonly scope?: Scope,
  ) {}

  /** The columns with their names, not yet bound. */
  columns(place: string, specs: readonly unknown[]): Named {
    const names: string[] = [];
    const values: ValueNode[] = [];
    this.eachColumn(place, specs, (node, name) => {
      names.push(typeof name === 'string' ? name : name.getName());
      values.push(node);
    });
    return { names, values };
  }

  sortKeys(specs: readonly unknown[]): KeyNode[] {
    const keys: KeyNode[] = [];
    this.eachItem(specs, item => {
      if (item === undefined) return;
      const order = item instanceof SortKey ? item : undefined;
      this.eachColumn('orderBy', [order ? order.key : item], node => {
        keys.push(sortKey(node, order?.descending, order?.nullsFirst));
      });
    });
    return keys;
  }

  /** Each condition. A name stands for a boolean column. */
  predicates(place: string, specs: readonly unknown[]): ValueNode[] {
    const predicates: ValueNode[] = [];
    this.eachItem(specs, item => {
      predicates.push(predicateOf(typeof item === 'string' ? field(this.subject(), item) : item, place));
    });
    return predicates;
  }

  condition(place: string, spec: unknown): ValueNode {
    return connect('and', this.predicates(place, [spec]));
  }

  private eachColumn(
    place: string,
    specs: readonly unknown[],
    add: (node: ValueNode, name: string | { getName(): string }) => void,
  ): void {
    const addField = (relation: Relation, name: string): void => add(field(relation, name), name);
    this.eachItem(specs, item => {
      if (typeof item === 'string') return addField(this.subject(), item);
      const whole = relationOfCols(item);
      if (whole) return whole.schema.names.forEach(name => addField(whole, name));
      const node = nodeOf(item);
      if (node) return add(node, item as { getName(): string });
      if (item instanceof Selector)
        return item[MATCH](this.subject().schema).forEach(name => addField(this.subject(), name));
      if (!isPlainObject(item)) throw notColumns(place, item);
      for (const name of Object.keys(item)) add(this.namedValue(name, item[name]), name);
    });
  }

  private namedValue(name: string, given: unknown): ValueNode {
    const value = typeof given === 'function' ? this.call(given) : given;
    if (value === undefined || value instanceof SortKey || value instanceof Selector) {
      throw notColumns(`The column ${JSON.stringify(name)}`, value, 'an expression or a plain value');
    }
    return toNode(nested(value));
  }

  private eachItem(specs: readonly unknown[], visit: (item: unknown) => void): void {
    for (const spec of specs) {
      if (typeof spec === 'function') this.eachItem([this.call(spec)], visit);
      else if (Array.isArray(spec)) this.eachItem(spec, visit);
      else visit(spec);
    }
  }

  private call(callback: unknown): unknown {
    const run = (): unknown => (callback as (c: unknown) => unknown)(colsOf(this.subject()));
    const result = this.scope ? this.scope.run(run) : run();
    if (result instanceof Promise)
      throw new DataTypeError('A callback cannot be async: expressions are built at once.');
    return result;
  }
}

function notColumns(
  place: string,
  item: unknown,
  wanted = 'names, selectors, expressions or a callback',
): DataTypeError {
  let given = item instanceof Selector ? 'a selector' : describeInput(item);
  if (item instanceof SortKey) given = 'a sort key';
  const hint = item === undefined ? ' A callback that returns an object needs brackets: c => ({ … }).' : '';
  return new DataTypeError(`${place} needs ${wanted}, but got: ${given}.${hint}`);
}

/** A scope over one table for a verb's arguments, and the reader of those arguments. */
export function readerOn(input: Relation, specs: readonly unknown[], open = false): { scope: Scope; read: SpecReader } {
  const scope = new Scope([input], { callbacks: hasCallback(specs), open });
  return { scope, read: new SpecReader(() => scope.subjects[0]!, scope) };
}

/** Columns that have a result for each row, bound to `input`. */
export function boundColumns(place: string, input: Relation, specs: readonly unknown[]): Named {
  const { scope, read } = readerOn(input, specs);
  const { names, values } = read.columns(place, specs);
  return { names, values: values.map(value => scope.bindRow(value)) };
}

export function boundKeys(input: Relation, specs: readonly unknown[]): KeyNode[] {
  const { scope, read } = readerOn(input, specs);
  return read.sortKeys(specs).map(key => ({ ...key, value: scope.bindRow(key.value) }));
}

/** The names of existing columns, each once. */
export function columnNames(place: string, input: Relation, specs: readonly unknown[]): string[] {
  const names = boundColumns(place, input, specs).values.map(value => {
    if (value.kind === 'column') return value.name;
    throw new DataTypeError(`${place} takes the table's own columns, not computed ones. Add it with mutate first.`);
  });
  return [...new Set(names)];
}
