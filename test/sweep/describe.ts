import { inspect } from 'node:util';
import { datumToJson } from '../../src/ir/json/format.js';
import type { SortKey, ValueNode } from '../../src/ir/nodes.js';
import { formatType } from '../../src/types/data-type.js';
import type { Datum } from '../../src/types/datum.js';
import type { Round } from './round.js';

/** An expression as one line, with the values that its columns have in `row`, if one is given. */
export function describeValue(root: ValueNode, round: Round, row: number | undefined): string {
  const keys = (given: readonly SortKey[]) =>
    given
      .map(key => `${text(key.value)}${key.descending ? ' desc' : ''}${key.nullsFirst ? ' nullsFirst' : ''}`)
      .join(', ');
  const text = (node: ValueNode): string => {
    const shown = (datum: Datum) => JSON.stringify(datumToJson(datum, node.type));
    switch (node.kind) {
      case 'literal':
        return `${shown(node.value)}::${node.type.name}`;
      case 'param':
        return `$${shown(round.params.get(node)!)}::${node.type.name}`;
      case 'column':
        return `${node.name}${row === undefined ? '' : `=${shown(round.data.values.get(node.name)![row]!)}`}::${formatType(node.type)}`;
      case 'window': {
        const bounds =
          node.frame && [node.frame.start, node.frame.end].map(bound => (bound ? JSON.stringify(bound.value) : 'null'));
        return `${text(node.fn)} over(${node.partitionBy.map(text).join(', ')}; ${keys(node.orderBy)}; ${node.frame?.unit ?? ''} ${bounds ?? ''})`;
      }
      case 'call':
      case 'analytic':
      case 'aggregate': {
        const parts = node.args.map(text);
        if (Object.keys(node.options).length > 0) parts.push(inspect(node.options, { breakLength: Infinity }));
        if (node.kind === 'aggregate')
          parts.push(
            node.distinct ? 'distinct' : '',
            node.where ? `where ${text(node.where)}` : '',
            keys(node.orderBy),
          );
        return `${node.op}(${parts.filter(Boolean).join(', ')})`;
      }
      default:
        return node.kind === 'lambda' ? `x => ${text(node.body)}` : 'name' in node ? node.name : node.kind;
    }
  };
  return text(root);
}
