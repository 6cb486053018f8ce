import * as sb from '../../index.js';
import { Budget, checkCalls, checkText } from '../core/build.js';
import { dynamic } from '../core/columns.js';
import type { Span } from '../core/diagnostic.js';
import { counted, fail, located } from '../core/diagnostic.js';
import type { Word } from '../core/grammar.js';
import { LIMITS } from '../core/limits.js';
import { entryOf, unknown } from '../core/names.js';
import type { Rel } from '../core/rel.js';
import type { Builtin } from './builtins.js';
import { applyToColumns, applyToScalars, CONSTANTS, FUNCTIONS, OPERATORS } from './builtins.js';
import { formatNumber, readFormat } from './number-format.js';
import type { Operand, Scalar } from './operands.js';
import { choose, isNumber, isPerRow, numberColumn, testColumn, textColumn, toNumber, toText } from './operands.js';
import { canGiveText } from './result-kind.js';
import type { Expression, Instruction, Routine } from './syntax.js';

export interface Environment {
  readonly variables: ReadonlyMap<string, Scalar>;
  readonly functions: ReadonlyMap<string, Routine>;
}

/** The names in force: a row's columns in an instruction, and the parameters and variables in a function. */
interface Frame {
  readonly rel?: Rel | undefined;
  readonly locals?: Map<string, Operand>;
}

/** Thrown when a function cannot be written as a column expression. */
class NeedsRows extends Error {}

const MAX_INLINED_OPERATIONS = 200;
const FORMAT_OPERATIONS = 20;

/** Computes what is constant on the spot, and builds a column expression for the rest. */
export class Calculator {
  private readonly active: Routine[] = [];
  private depth = 0;
  /** How many `if`s with a condition that differs by row enclose the present instruction. */
  private branches = 0;
  private inlined = 0;

  constructor(
    private readonly environment: Environment,
    private readonly budget: Budget,
  ) {}

  scalar(expression: Expression): Scalar {
    return this.evaluate(expression, {}) as Scalar;
  }

  perRow(expression: Expression, rel: Rel): Operand {
    return this.evaluate(expression, { rel });
  }

  /** Whether every name in an expression is defined. */
  knows(expression: Expression): boolean {
    const { variables, functions } = this.environment;
    if (expression.kind === 'constant') return true;
    if (expression.kind === 'name')
      return (
        variables.has(expression.name) || (expression.name[0] === '_' && Object.hasOwn(CONSTANTS, expression.name))
      );
    if (expression.kind === 'chain')
      return this.knows(expression.first) && expression.links.every(link => this.knows(link.right));
    const { text } = expression.name;
    return (
      (functions.has(text) || Object.hasOwn(FUNCTIONS, text) || text === 'format') &&
      expression.args.every(arg => this.knows(arg))
    );
  }

  private evaluate(expression: Expression, frame: Frame): Operand {
    const { span } = expression;
    this.budget.step(span);
    if (expression.kind === 'constant')
      return expression.value === Infinity ? fail(span, 'This number is too large.') : expression.value;
    if (expression.kind === 'name') return this.lookUp(expression.name, span, frame);
    this.descend(span);
    let result: Operand;
    if (expression.kind === 'call') {
      result = this.call(
        expression.name,
        expression.args.map(arg => this.evaluate(arg, frame)),
        frame,
      );
    } else {
      result = this.evaluate(expression.first, frame);
      for (const { operator, right } of expression.links) {
        const decides = operator.text === 'and' || operator.text === 'or' ? operator.text === 'or' : undefined;
        if (decides !== undefined && !isPerRow(result) && (toNumber(result) !== 0) === decides)
          result = Number(decides);
        else result = this.apply(OPERATORS[operator.text]!, [result, this.evaluate(right, frame)], operator.span);
      }
    }
    this.depth--;
    return result;
  }

  private descend(span: Span): void {
    if (++this.depth > LIMITS.depth)
      fail(span, `Calls, blocks and brackets went deeper than the limit of ${LIMITS.depth} together.`);
  }

  private lookUp(text: string, span: Span, { rel, locals }: Frame): Operand {
    if (rel?.has(text)) return { column: rel.col(text) };
    const { variables } = this.environment;
    return (
      locals?.get(text) ??
      variables.get(text) ??
      entryOf(CONSTANTS, text) ??
      unknown(rel ? 'column or variable' : 'variable', { text, span }, [
        ...(rel?.columns ?? locals?.keys() ?? []),
        ...variables.keys(),
      ])
    );
  }

  private apply(definition: Builtin, args: readonly Operand[], span: Span): Operand {
    if (args.some(isPerRow)) return this.operation(span, () => applyToColumns(definition, args));
    for (const arg of args) if (typeof arg === 'string') this.budget.step(span, arg.length >> 4);
    const result = located(span, () => applyToScalars(definition, args as Scalar[]));
    if (typeof result === 'string') checkText(result.length, span, this.budget);
    return result;
  }

  private operation(span: Span, work: () => Operand, count = 1): Operand {
    if (this.active.length > 0 && (this.inlined += count) > MAX_INLINED_OPERATIONS) throw new NeedsRows();
    return this.budget.operation(span, work, count);
  }

  private call(name: Word, args: readonly Operand[], frame: Frame): Operand {
    const { text, span } = name;
    const { functions } = this.environment;
    const routine = functions.get(text);
    const definition = entryOf(FUNCTIONS, text);
    const wanted = (routine ?? definition)?.params.length ?? (text === 'format' ? 2 : undefined);
    if (wanted === undefined) unknown('function', name, [...functions.keys(), ...Object.keys(FUNCTIONS), 'format']);
    if (args.length !== wanted) fail(span, `${text} takes ${counted(wanted, 'argument')}, but has ${args.length}.`);
    if (routine) return frame.rel ? this.inline(routine, args, span) : this.invoke(routine, args, span);
    if (!definition) return this.format(args[0]!, args[1]!, span);
    const isPerRowCall = wanted === 0 && (frame.rel !== undefined || this.inlined > 0);
    return isPerRowCall
      ? this.operation(span, () => applyToColumns(definition, []))
      : this.apply(definition, args, span);
  }

  private format(value: Operand, pattern: Operand, span: Span): Operand {
    if (isPerRow(pattern)) fail(span, 'A format is the same for all rows.');
    const work = (): Operand => formatNumber(value, readFormat(toText(pattern), span));
    this.budget.step(span, FORMAT_OPERATIONS);
    return isPerRow(value) ? this.operation(span, work, FORMAT_OPERATIONS) : work();
  }

  /** Writes a function into the query. One that loops or recurses on a row's values is called for each row instead. */
  private inline(routine: Routine, args: readonly Operand[], span: Span): Operand {
    const { depth } = this;
    this.inlined = 1;
    try {
      return this.invoke(routine, args, span);
    } catch (error) {
      if (!(error instanceof NeedsRows)) throw error;
      return this.budget.operation(span, () => this.rowByRow(routine, args, span));
    } finally {
      [this.depth, this.active.length, this.branches, this.inlined] = [depth, 0, 0, 0];
    }
  }

  private rowByRow(routine: Routine, args: readonly Operand[], span: Span): Operand {
    const environment = {
      variables: new Map(this.environment.variables),
      functions: new Map(this.environment.functions),
    };
    const isText = canGiveText(
      routine,
      args.map(arg => !isNumber(arg)),
      environment,
    );
    const udf = sb.udf.scalar(
      {
        name: routine.name.text,
        params: args.map(arg => (isNumber(arg) ? 'float64' : 'string')),
        returns: isText ? 'string' : 'float64',
      },
      (...values: Scalar[]) => {
        const result = new Calculator(environment, new Budget()).invoke(routine, values, span) as Scalar;
        if (isText) return toText(result);
        return result === '' ? null : toNumber(result);
      },
    );
    return { column: dynamic(udf(...args.map(arg => (isNumber(arg) ? numberColumn(arg) : textColumn(arg))))) };
  }

  private invoke(routine: Routine, args: readonly Operand[], span: Span): Operand {
    if (this.branches > 0 && this.active.includes(routine)) throw new NeedsRows();
    checkCalls(this.active.push(routine), span);
    const locals = new Map<string, Operand>([
      ['result', ''],
      ...routine.params.map((param, at) => [param.text, args[at]!] as const),
    ]);
    this.perform(routine.body, locals, span);
    this.active.pop();
    return locals.get('result')!;
  }

  private perform(body: readonly Instruction[], locals: Map<string, Operand>, span: Span): void {
    this.descend(span);
    for (const instruction of body as Instruction<'set' | 'if' | 'while'>[]) {
      let value = this.evaluate(instruction.value, { locals });
      if (instruction.kind === 'set') locals.set(instruction.name.text, value);
      else if (instruction.kind === 'while') {
        for (; isPerRow(value) || toNumber(value) !== 0; value = this.evaluate(instruction.value, { locals })) {
          if (isPerRow(value)) throw new NeedsRows();
          this.perform(instruction.body, locals, instruction.span);
        }
      } else if (isPerRow(value)) this.performBoth(instruction, value, locals);
      else this.perform(toNumber(value) !== 0 ? instruction.body : instruction.otherwise, locals, instruction.span);
    }
    this.depth--;
  }

  /** Follows both branches, and lets the condition choose between the values that they leave. */
  private performBoth(
    { body, otherwise, span }: Instruction<'if'>,
    condition: Operand,
    locals: Map<string, Operand>,
  ): void {
    const taken = new Map(locals);
    this.branches++;
    this.perform(body, taken, span);
    this.perform(otherwise, locals, span);
    this.branches--;
    for (const name of new Set([...taken.keys(), ...locals.keys()])) {
      const [yes, no] = [taken, locals].map(side => side.get(name) ?? this.environment.variables.get(name) ?? '');
      if (yes !== no)
        locals.set(
          name,
          this.operation(span, () => choose(testColumn(condition), yes!, no!)),
        );
    }
  }
}
