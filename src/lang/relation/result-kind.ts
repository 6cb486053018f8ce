import { entryOf } from '../core/names.js';
import { CONSTANTS, FUNCTIONS, OPERATORS } from './builtins.js';
import type { Environment } from './expressions.js';
import type { Expression, Instruction, Routine } from './syntax.js';

function assignmentsIn(body: readonly Instruction[]): Instruction<'set'>[] {
  return body.flatMap(each => {
    if (each.kind === 'if') return assignmentsIn([...each.body, ...each.otherwise]);
    if (each.kind === 'while') return assignmentsIn(each.body);
    return each.kind === 'set' ? [each] : [];
  });
}

/** Whether text can reach a function's result. A column needs its type before any row is computed. */
export function canGiveText(
  start: Routine,
  textArgs: readonly boolean[],
  { variables, functions }: Environment,
): boolean {
  const texts = new Map<Routine, Set<string>>();
  let changes = 0;

  function mark(routine: Routine, names: readonly string[]): Set<string> {
    if (!texts.has(routine)) changes += texts.set(routine, new Set()).size;
    const known = texts.get(routine)!;
    for (const name of names) if (!known.has(name)) changes += known.add(name).size;
    return known;
  }

  const called = (routine: Routine, areText: readonly boolean[]): boolean =>
    mark(
      routine,
      routine.params.filter((_, at) => areText[at]).map(param => param.text),
    ).has('result');

  function isText(expression: Expression, known: ReadonlySet<string>): boolean {
    if (expression.kind === 'chain') return OPERATORS[expression.links[0]!.operator.text]!.gives === 'text';
    if (expression.kind === 'call') {
      const routine = functions.get(expression.name.text);
      if (routine)
        return called(
          routine,
          expression.args.map(arg => isText(arg, known)),
        );
      return (entryOf(FUNCTIONS, expression.name.text)?.gives ?? 'text') === 'text';
    }
    if (expression.kind === 'name' && known.has(expression.name)) return true;
    const value =
      expression.kind === 'name'
        ? (variables.get(expression.name) ?? entryOf(CONSTANTS, expression.name))
        : expression.value;
    return typeof value === 'string' && value !== '';
  }

  called(start, textArgs);
  while (changes > 0) {
    changes = 0;
    for (const [routine, known] of texts) {
      for (const { name, value } of assignmentsIn(routine.body)) if (isText(value, known)) mark(routine, [name.text]);
    }
  }
  return texts.get(start)!.has('result');
}
