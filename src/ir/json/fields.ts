import type { DataType } from '../../types/data-type.js';
import { isRecord } from '../../types/datum.js';
import { DataTypeError } from '../../types/errors.js';
import { parseType } from '../../types/parse-type.js';
import type { Relation, ValueNode } from '../nodes.js';

/** One piece of untrusted JSON, read as what the format says it is. */
export class Piece {
  constructor(
    readonly json: unknown,
    private readonly path: string,
    private readonly earlier: readonly (Relation | ValueNode)[],
  ) {}

  get(key: string): Piece {
    const record = this.record();
    return new Piece(Object.hasOwn(record, key) ? record[key] : undefined, key, this.earlier);
  }

  /** Undefined for a piece that is missing or null. */
  optional(): Piece | undefined {
    return this.json === undefined || this.json === null ? undefined : this;
  }

  record(): Record<string, unknown> {
    return isRecord(this.json) ? this.json : this.expected('an object');
  }

  items(): Piece[] {
    return Array.isArray(this.json)
      ? this.json.map(item => new Piece(item, `an item of ${this.path}`, this.earlier))
      : this.expected('an array');
  }

  text(): string {
    return typeof this.json === 'string' ? this.json : this.expected('a string');
  }

  texts(): string[] {
    return this.items().map(item => item.text());
  }

  whole(): number {
    return Number.isSafeInteger(this.json) && (this.json as number) >= 0
      ? (this.json as number)
      : this.expected('a whole number');
  }

  oneOf<const Choice>(...choices: Choice[]): Choice {
    return choices.includes(this.json as Choice)
      ? (this.json as Choice)
      : this.expected(`one of ${choices.join(', ')}`);
  }

  flag(): boolean {
    return this.oneOf(true, false);
  }

  type(): DataType {
    return parseType(this.text());
  }

  relation(): Relation {
    const node = this.earlier[this.whole()];
    return node && 'schema' in node ? node : this.expected('the position of an earlier relation');
  }

  value<Kind extends ValueNode['kind']>(...kinds: Kind[]): Extract<ValueNode, { kind: Kind }> {
    const node = this.earlier[this.whole()];
    const isRight = node && !('schema' in node) && (kinds.length === 0 || kinds.includes(node.kind as Kind));
    return isRight
      ? (node as Extract<ValueNode, { kind: Kind }>)
      : this.expected(`the position of an earlier ${kinds.join(' or ') || 'value'}`);
  }

  values<Kind extends ValueNode['kind']>(...kinds: Kind[]): Extract<ValueNode, { kind: Kind }>[] {
    return this.items().map(item => item.value(...kinds));
  }

  expected(what: string): never {
    throw new DataTypeError(`Expected ${this.path} to be ${what}.`);
  }
}
