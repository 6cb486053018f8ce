/** One round of the sweep: a table, expressions over it, and what each must give. */
import type { Column, Param, Relation, ValueNode } from '../../src/ir/nodes.js';
import { valuesIn } from '../../src/ir/traverse.js';
import type { Datum } from '../../src/types/datum.js';
import { picksAmongEquals, roundsFloats } from './compare.js';
import { Drawer, SWEPT } from './expressions.js';
import type { Step } from './interpret.js';
import { interpret } from './interpret.js';
import { Random } from './random.js';
import type { Verb } from './relations.js';
import { drawVerb } from './relations.js';
import type { Data, Storage } from './tables.js';
import { drawData, ROWS } from './tables.js';
import { POOLS } from './values.js';

export type Query = (table: Relation) => Relation;

export interface Outcome {
  /** Undefined where it must fail. */
  readonly value: Datum | undefined;
  readonly steps: readonly Step[];
}

/** Casts and comparisons take the most kinds of argument, and arithmetic has the most edges. */
const FREQUENT = [
  'cast',
  'tryCast',
  'cast',
  'tryCast',
  'eq',
  'lt',
  'add',
  'sub',
  'mul',
  'floorDiv',
  'mod',
  'reReplace',
  'reExtract',
];
const VERB_SHARE = 0.04;

export class Round {
  readonly data: Data;
  readonly storage: Storage;
  readonly params: ReadonlyMap<Param, Datum>;
  readonly values: ValueNode[] = [];
  readonly verbs: (readonly [Verb, readonly Column[]])[] = [];

  /** With `only`, it draws just those operations. */
  constructor(
    readonly seed: number,
    size: number,
    only?: readonly string[],
  ) {
    const random = new Random(seed);
    this.data = drawData(random);
    this.storage = (['created', 'native', 'created', 'native', 'memtable'] as const)[seed % 5]!;
    const drawer = new Drawer(random, this.data);
    this.params = drawer.params;
    const ops = only ?? [...SWEPT, ...FREQUENT, ...FREQUENT];
    const start = random.int(0, ops.length - 1);
    while (this.values.length + this.verbs.length < size) {
      if (!only && random.chance(VERB_SHARE)) {
        const columns = this.data.columns.get(random.pick(POOLS))!;
        this.verbs.push([drawVerb(random, columns), columns]);
        continue;
      }
      // A step that is prime to their number visits every operation.
      const value = drawer.draw(ops[(start + this.values.length * 1009) % ops.length]!);
      this.values.push(value);
      if (value.kind === 'call' && !roundsFloats(value) && !picksAmongEquals(value) && this.neverFails(value))
        drawer.remember(value);
    }
  }

  private neverFails(value: ValueNode): boolean {
    return this.outcomes(value).every(outcome => outcome.value !== undefined);
  }

  /** For each row, what a scalar value gives. */
  outcomes(value: ValueNode): Outcome[] {
    return Array.from({ length: ROWS }, (_, row) => {
      const steps: Step[] = [];
      const read = (leaf: ValueNode) =>
        leaf.kind === 'param' ? this.params.get(leaf)! : this.data.values.get((leaf as Column).name)![row]!;
      return { value: interpret(value, read, steps), steps };
    });
  }
}

export const columnsIn = (values: readonly ValueNode[]): Column[] => [
  ...new Map(valuesIn(values).flatMap(node => (node.kind === 'column' ? [[node.name, node] as const] : []))).values(),
];
