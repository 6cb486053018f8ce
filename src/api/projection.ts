import { equalNodes } from '../ir/equality.js';
import { columnOf } from '../ir/leaves.js';
import type { Call, Relation, ValueNode } from '../ir/nodes.js';
import { Has } from '../ir/nodes.js';
import { extend, project, unnest } from '../ir/relations.js';
import { valueRewriter, valuesIn } from '../ir/traverse.js';
import { flagsOf } from '../ir/values.js';
import { IntegrityError } from '../types/errors.js';
import { freshName } from '../types/schema.js';

/** A Project of bound values, over an Unnest for each `unnest` call in them. */
export function projection(input: Relation, names: readonly string[], values: readonly ValueNode[]): Relation {
  while (flagsOf(values) & Has.unnest) {
    const innermost = valuesIn(values, Has.unnest).filter(
      (value): value is Call => !(flagsOf(value.children) & Has.unnest),
    );
    const list = innermost[0]!.args[0]!;
    if (innermost.some(call => !equalNodes(call.args[0]!, list))) {
      throw new IntegrityError(
        'One step can unnest only one array. Use zip to pair the elements, or two steps to cross them.',
      );
    }
    const name = freshName('_element', input.schema);
    input = unnest(extend(input, [name], [list]), name);
    const element = columnOf(input, name);
    values = values.map(
      valueRewriter({
        enter: value => {
          if (innermost.includes(value as Call)) return element;
          return value.flags & Has.unnest ? undefined : value;
        },
      }),
    );
  }
  return project(input, names, values);
}
