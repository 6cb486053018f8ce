import { didYouMean } from '../../entries/extend.js';
import type { Source, Span } from '../core/diagnostic.js';
import { fail, linesOf, quoted, textOf, UNFINISHED } from '../core/diagnostic.js';
import { checkNesting } from '../core/grammar.js';
import { dataCells } from './data-rows.js';
import { grammar } from './grammar.js';
import type { Instruction, Keyword } from './syntax.js';

/** The rule of the grammar that reads the rest of each instruction's line. */
// prettier-ignore
const FORMS = {
  relation: 'fields', insert: 'values', data: 'data', read: 'file', write: 'value', select: 'value',
  project: 'project', extend: 'binding', update: 'update', rename: 'fields', join: 'join', union: 'nothing',
  difference: 'nothing', intersection: 'nothing', order: 'fields', limit: 'limit', dup: 'nothing', pop: 'nothing',
  swap: 'nothing', analyze: 'nothing', format: 'fields', label: 'fields', assert: 'assert', echo: 'value',
  print: 'print', input: 'bindings', set: 'binding', if: 'value', while: 'value', function: 'routine',
  program: 'routine', run: 'run',
} as const satisfies Record<Keyword, string>;

export const INSTRUCTIONS = Object.keys(FORMS);

const WIKI_ONLY = ['filter', 'virtual', 'template', 'delegate', 'import'];
const UNSUPPORTED = ['aggregator', 'transaction', 'parse', 'serialize', 'deserialize', 'beep'];
const IN_FUNCTIONS = ['set', 'if', 'while'];

interface Block {
  readonly opener: Instruction;
  body: Instruction[];
}

export function parse(source: Source): Instruction[] {
  const program: Instruction[] = [];
  const open: Block[] = [];
  for (const line of linesOf(source)) {
    const text = textOf(line).trim();
    if (text === '') continue;
    const start = line.end - textOf(line).trimStart().length;
    const span = { source, start, end: start + text.length };
    const block = open.at(-1);
    if (block?.opener.kind === 'data' && !/^end\s+data\s*(\/\/.*)?$/.test(text)) {
      block.opener.rows.push({ cells: dataCells(span, block.opener.isCsv), span });
      continue;
    }
    if (text.startsWith("'") || text.startsWith('//')) continue;
    const keyword = /^[\p{L}\p{N}_]+|^\S+/u.exec(text)![0];
    const rest = { ...span, start: start + keyword.length };
    if (keyword === 'end') close(open.pop(), span);
    else if (keyword === 'else') turnToElse(block, span, rest);
    else {
      const instruction = readInstruction(keyword, span, rest);
      if (!IN_FUNCTIONS.includes(keyword) && open.some(({ opener }) => opener.kind === 'function')) {
        fail(span, `A function holds only set, if and while. Use a program for ${keyword}.`);
      }
      (block?.body ?? program).push(instruction);
      if ('body' in instruction || instruction.kind === 'data') {
        checkNesting(open.push({ opener: instruction, body: 'body' in instruction ? instruction.body : [] }), span);
      }
    }
  }
  const unclosed = open.at(-1)?.opener;
  if (unclosed) fail(unclosed.span, `This ${unclosed.kind} has no "end ${unclosed.kind}".`, UNFINISHED);
  return program;
}

function readInstruction(keyword: string, span: Span, rest: Span): Instruction {
  const head = { ...span, end: rest.start };
  if (WIKI_ONLY.includes(keyword))
    fail(head, `${keyword} needs a wiki, and there is none here. Use read for data and print for output.`);
  if (UNSUPPORTED.includes(keyword)) fail(head, `The instruction ${keyword} is not supported.`);
  if (!Object.hasOwn(FORMS, keyword)) {
    fail(head, `There is no instruction ${quoted(keyword)}.${didYouMean(keyword, INSTRUCTIONS)}`);
  }
  const operands = grammar().read<object>(rest, grammar()[FORMS[keyword as Keyword]]);
  const blocks = {
    ...((keyword === 'if' || keyword === 'while') && { body: [] }),
    ...(keyword === 'if' && { otherwise: [] }),
  };
  return { kind: keyword, span, ...operands, ...blocks } as Instruction;
}

function close(block: Block | undefined, span: Span): void {
  if (!block) fail(span, 'There is no open block to end.');
  const { kind } = block.opener;
  if (/^end\s+(\w+)\s*(\/\/.*)?$/.exec(textOf(span))?.[1] !== kind) fail(span, `Expected "end ${kind}".`);
}

function turnToElse(block: Block | undefined, span: Span, rest: Span): void {
  grammar().read(rest, grammar().nothing);
  if (block?.opener.kind !== 'if' || block.body === block.opener.otherwise) fail(span, 'This else has no if.');
  block.body = block.opener.otherwise;
}
