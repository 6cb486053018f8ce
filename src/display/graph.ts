import type { AnyExpression } from '../api/expression.js';
import { RELATION } from '../api/node-key.js';
import { relationsIn } from '../ir/traverse.js';
import { describeRelation } from './describe.js';

export interface GraphNode {
  readonly id: string;
  /** A title, then details. */
  readonly lines: readonly string[];
}

export interface Graph {
  readonly nodes: readonly GraphNode[];
  readonly edges: readonly { readonly from: string; readonly to: string; readonly isSubquery: boolean }[];
}

const MAX_LINES = 8;
const MAX_LINE_LENGTH = 60;

function graphOf(expression: AnyExpression): Graph {
  const ids = new Map(relationsIn(expression[RELATION]().relation).map((node, index) => [node, `r${index}`]));
  const nodes = [...ids].map(([node, id]) => {
    const { title, details } = describeRelation(node, other => ids.get(other)!);
    const shown =
      details.length > MAX_LINES
        ? [...details.slice(0, MAX_LINES - 1), `… ${details.length - MAX_LINES + 1} more`]
        : details;
    return {
      id,
      lines: [`${id}: ${title}`, ...shown].map(line =>
        line.length > MAX_LINE_LENGTH ? `${[...line].slice(0, MAX_LINE_LENGTH - 1).join('')}…` : line,
      ),
    };
  });
  const edges = [...ids].flatMap(([node, to]) =>
    node.children.map((child, index) => ({ from: ids.get(child)!, to, isSubquery: index >= node.inputs.length })),
  );
  return { nodes, edges };
}

/**
 * The steps of an expression as a Graphviz graph. Runs nothing.
 *
 * @example
 * sb.toDot(sb.table('pets', { age: 'int32' }).limit(3)).includes('r0 -> r1'); // => true
 */
export function toDot(expression: AnyExpression): string {
  const { nodes, edges } = graphOf(expression);
  const escaped = (line: string): string => `${line.replace(/["\\]/g, '\\$&').replaceAll('&', '&amp;')}\\l`;
  return [
    'digraph {',
    '  node [shape=box, style=rounded, fontname=monospace];',
    ...nodes.map(({ id, lines }) => `  ${id} [label="${lines.map(escaped).join('')}"];`),
    ...edges.map(({ from, to, isSubquery }) => `  ${from} -> ${to}${isSubquery ? ' [style=dashed]' : ''};`),
    '}',
  ].join('\n');
}

/**
 * The steps of an expression as a Mermaid flowchart. Runs nothing.
 *
 * @example
 * sb.toMermaid(sb.table('pets', { age: 'int32' }).limit(3)).includes('r0 --> r1'); // => true
 */
export function toMermaid(expression: AnyExpression): string {
  const { nodes, edges } = graphOf(expression);
  const escaped = (line: string): string =>
    line.replace(/[^\p{L}\p{N} .,:()=+/!…-]/gu, character => `#${character.codePointAt(0)};`);
  return [
    'flowchart TD',
    ...nodes.map(({ id, lines }) => `  ${id}["${lines.map(escaped).join('<br>')}"]`),
    ...edges.map(({ from, to, isSubquery }) => `  ${from} ${isSubquery ? '-.->' : '-->'} ${to}`),
  ].join('\n');
}

/**
 * The steps of an expression as an SVG picture. Runs nothing; the layout library loads on first use.
 *
 * @example
 * (await sb.toSvg(sb.table('pets', { age: 'int32' }).limit(3))).startsWith('<svg'); // => true
 */
export async function toSvg(expression: AnyExpression): Promise<string> {
  return (await import('./svg.js')).drawGraph(graphOf(expression));
}
