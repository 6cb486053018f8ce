import { literal } from '../../ir/leaves.js';
import type { Param, Relation } from '../../ir/nodes.js';
import { Has } from '../../ir/nodes.js';
import { rewriteRelations } from '../../ir/rebuild.js';
import { withChildren } from '../../ir/values.js';
import { survey } from '../../api/job.js';
import { replaceValues } from '../../sql/lower/columns.js';
import type { Datum } from '../../types/datum.js';

const WITH_PATTERNS = new Set(['reSearch', 'reExtract', 'reReplace', 'reSplit']);

/** The query with a literal for each parameter of a regular expression, which can then be written for the engine. */
export function withPatterns(root: Relation, params?: ReadonlyMap<Param, Datum>): Relation {
  if (!survey(root).params.some(({ type }) => type.kind === 'string')) return root;
  return rewriteRelations(root, node =>
    replaceValues(node, Has.param, (value, input) => {
      if (value.kind !== 'call' || !WITH_PATTERNS.has(value.op)) return undefined;
      const args = value.args.map((arg, index) =>
        index > 0 && arg.kind === 'param' ? literal(params ? params.get(arg)! : 'x', arg.type) : arg,
      );
      return args.some((arg, index) => arg !== value.args[index]) ? [input, withChildren(value, args)] : undefined;
    }),
  );
}
