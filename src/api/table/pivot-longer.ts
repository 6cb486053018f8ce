import { literalFor } from '../../ir/apply.js';
import { describeValue } from '../../ir/check.js';
import { columnOf, columnsOf, field } from '../../ir/leaves.js';
import type { Relation, ValueNode } from '../../ir/nodes.js';
import { join, project, setOp, UNIT } from '../../ir/relations.js';
import { castTo } from '../../ir/values.js';
import type { DataType } from '../../types/data-type.js';
import { types } from '../../types/data-type.js';
import { ColumnNotFoundError, DataTypeError, IntegrityError } from '../../types/errors.js';
import { commonType } from '../../types/promotion.js';
import { freshName } from '../../types/schema.js';
import type { OneOrMany } from '../options.js';
import { checkText, listOf, regExpOf } from '../options.js';
import { Scope } from '../scope.js';
import { choose, op, toNode } from '../values/operands.js';
import { wrap } from '../wrappers.js';
import { namesWithout } from './columns.js';

type NameTransform = (part: string) => unknown;

export interface LongerSettings {
  readonly namesTo?: OneOrMany<string> | undefined;
  readonly namesPattern?: string | RegExp | undefined;
  readonly namesTransform?: NameTransform | Readonly<Record<string, NameTransform>> | undefined;
  readonly valuesTo?: string | undefined;
  readonly valuesTransform?: ((column: never) => unknown) | undefined;
}

function unified(place: string, values: readonly ValueNode[]): ValueNode[] {
  let type: DataType = types.null;
  for (const value of values) {
    const common = commonType(type, value.type);
    if (!common) {
      throw new DataTypeError(
        `pivotLonger cannot put ${type.name} and ${describeValue(value)} in one column. Convert them with ${place}.`,
      );
    }
    type = common;
  }
  return values.map(value => castTo(value, type));
}

/** For each new name column, its value for each of the pivoted columns. */
function nameParts(
  pivoted: readonly string[],
  targets: readonly string[],
  { namesPattern, namesTransform = {} }: LongerSettings,
): ValueNode[][] {
  const pattern = regExpOf('namesPattern', namesPattern ?? /([^]*)/);
  const transforms = new Map(
    typeof namesTransform === 'function' ? targets.map(name => [name, namesTransform]) : Object.entries(namesTransform),
  );
  for (const name of transforms.keys()) if (!targets.includes(name)) throw new ColumnNotFoundError(name, targets);
  const matches = pivoted.map(name => {
    const groups = pattern.exec(name)?.slice(1);
    if (groups?.length === targets.length) return groups;
    throw new IntegrityError(
      groups
        ? `namesPattern needs one group for each name in namesTo, but has ${groups.length} for ${targets.length}.`
        : `namesPattern does not match the column ${JSON.stringify(name)}.`,
    );
  });
  return targets.map((target, index) => {
    const transform = transforms.get(target) ?? (part => part);
    return unified(
      'namesTransform',
      matches.map(groups => toNode(transform(groups[index] ?? '') ?? null)),
    );
  });
}

/** Pairs each row with a small table of the pivoted columns' names, so that the input is read once. */
export function pivotLonger(input: Relation, pivoted: readonly string[], settings: LongerSettings): Relation {
  const { namesTo = 'name', valuesTo = 'value', valuesTransform } = settings;
  if (pivoted.length === 0) throw new IntegrityError('pivotLonger needs at least one column to pivot.');
  const targets = listOf(namesTo).map(name => checkText('namesTo', name));
  const parts = nameParts(pivoted, targets, settings);
  const hidden = ['position', ...targets].map((_, index) => freshName(`_pivot${index}`, input.schema));
  const labels = pivoted
    .map((_, at): Relation => project(UNIT, hidden, [literalFor(at), ...parts.map(part => part[at]!)]))
    .reduce((left, right) => setOp('union', left, right, false));
  const paired = join(
    'inner',
    input,
    labels,
    [],
    [...input.schema.names, ...hidden],
    [...columnsOf(input), ...columnsOf(labels, 'right')],
  );

  const scope = new Scope([paired]);
  const cells = unified(
    'valuesTransform',
    pivoted.map(name =>
      scope.bindRow(
        valuesTransform ? toNode(valuesTransform(wrap(field(paired, name)) as never)) : columnOf(paired, name),
      ),
    ),
  );
  const position = columnOf(paired, hidden[0]!);
  const value = choose(
    cells.slice(0, -1).map((cell, at) => [op('eq', [position, at]), cell]),
    cells.at(-1),
  );
  const kept = namesWithout(input, pivoted);
  const columns = [...kept, ...hidden.slice(1)].map(name => columnOf(paired, name));
  return project(paired, [...kept, ...targets, checkText('valuesTo', valuesTo)], [...columns, value]);
}
