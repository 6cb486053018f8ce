import type { Build } from '../core/build.js';
import { checkCalls } from '../core/build.js';
import type { AnyTable } from '../core/columns.js';
import { setOperation } from '../core/combine.js';
import type { Span } from '../core/diagnostic.js';
import { counted, fail, failAt, quoted } from '../core/diagnostic.js';
import { distinctNames, entryOf, unknown } from '../core/names.js';
import { Rel } from '../core/rel.js';
import {
  violations,
  extend,
  joined,
  limit,
  order,
  plainNames,
  rename,
  restyle,
  update,
  wholeNumber,
} from './algebra.js';
import { Calculator } from './expressions.js';
import { aligned, Layer } from './layer.js';
import type { Scalar } from './operands.js';
import { fromData, testColumn, toNumber, toText } from './operands.js';
import { analyze, pivot, project } from './summaries.js';
import type { Binding, DataCell, Instruction, Routine } from './syntax.js';

export interface State {
  readonly stack: Layer[];
  readonly variables: Map<string, Scalar>;
  readonly functions: Map<string, Routine>;
  readonly programs: Map<string, Routine>;
  /** What `write` has stored, by name or by path. */
  readonly written: Map<string, Layer>;
}

const OPERATIONS_TO_COMBINE = 8;
const OPERATIONS_TO_ANALYZE = 100;
const EXTENSION = /\.[^./\\]+$/;
const INPUT_QUALIFIER = /^(.*[^_])_+(select|textarea|checkbox)$/;

/** Follows a program's instructions. They build relations and record effects; no row is fetched but for a pivot. */
export class Machine {
  private readonly calculator: Calculator;

  constructor(
    private readonly state: State,
    private readonly build: Build,
    private readonly calls = 0,
  ) {
    this.calculator = new Calculator(state, build);
  }

  async perform(instructions: readonly Instruction[]): Promise<void> {
    const { stack } = this.state;
    for (const instruction of instructions) {
      const { span } = instruction;
      const before = stack.at(-1);
      this.build.step(span, 2);
      const waiting = this.step(instruction) ?? this.build.pause();
      if (waiting) await waiting;
      const top = stack.at(-1);
      if (top !== before) this.build.result = top && { rel: top.printed, span };
      if (instruction.kind !== 'function' && instruction.kind !== 'program') this.build.note(span, top?.printed);
    }
  }

  /** Gives a promise only for an instruction that has to wait, which keeps loops fast. */
  private step(instruction: Instruction): Promise<void> | void {
    const { build, calculator, state } = this;
    const { span } = instruction;
    switch (instruction.kind) {
      case 'set':
        return void state.variables.set(instruction.name.text, calculator.scalar(instruction.value));
      case 'input':
        return instruction.bindings.forEach(binding => this.input(binding));
      case 'if':
        return this.perform(
          toNumber(calculator.scalar(instruction.value)) !== 0 ? instruction.body : instruction.otherwise,
        );
      case 'while':
        return this.repeat(instruction);
      case 'function':
      case 'program':
        distinctNames(instruction.params);
        build.note(span, undefined);
        return void state[`${instruction.kind}s`].set(instruction.name.text, instruction);
      case 'run':
        return this.run(instruction);
      case 'relation':
        return void state.stack.push(Layer.empty(distinctNames(plainNames(instruction.fields))));
      case 'insert':
        return this.insert(
          instruction.values.map(value => calculator.scalar(value)),
          span,
        );
      case 'data':
        return instruction.rows.forEach(row =>
          this.insert(
            row.cells.map(cell => this.dataValue(cell)),
            row.span,
          ),
        );
      case 'read':
        return this.read(instruction);
      case 'write':
        return this.write(instruction);
      case 'echo':
        build.step(span, 10);
        return void build.effects.push({ kind: 'echo', span, text: toText(calculator.scalar(instruction.value)) });
      case 'print':
        return this.print(instruction);
      case 'assert': {
        const { rel } = this.top(instruction);
        const [{ table }, message] = build.operation(span, () => violations(instruction, rel(), calculator));
        return void build.effects.push({ kind: 'forbid', span, table, message });
      }
      case 'dup':
        return void state.stack.push(this.top(instruction));
      case 'pop':
        return void this.take(instruction, 1);
      case 'swap':
        return void state.stack.push(...this.take(instruction, 2).reverse());
      case 'join':
      case 'union':
      case 'difference':
      case 'intersection':
        return this.combine(instruction);
      default: {
        const [layer] = this.take(instruction, 1) as [Layer];
        if (instruction.kind === 'project' && instruction.mode === 'pivot') {
          return pivot(instruction, layer, build).then(result => void state.stack.push(result));
        }
        const result = build.operation(span, () => this.transform(instruction, layer));
        state.stack.push(result instanceof Layer ? result : Layer.of(result, layer.styles));
      }
    }
  }

  private transform(
    instruction: Instruction<
      'select' | 'project' | 'extend' | 'update' | 'rename' | 'order' | 'limit' | 'analyze' | 'format' | 'label'
    >,
    layer: Layer,
  ): Layer | Rel {
    const rel = layer.rel();
    switch (instruction.kind) {
      case 'select':
        return rel.filter(testColumn(this.calculator.perRow(instruction.value, rel)));
      case 'project':
        return project(instruction, rel);
      case 'extend':
        return extend(instruction, rel, this.calculator);
      case 'update':
        return update(instruction, rel, this.calculator);
      case 'rename':
        return rename(instruction.fields, layer);
      case 'order':
        return order(instruction.fields, rel);
      case 'limit':
        return limit(instruction, rel, this.calculator);
      case 'analyze':
        return this.build.operation(instruction.span, () => analyze(rel, instruction.span), OPERATIONS_TO_ANALYZE);
      default:
        return restyle(instruction, layer);
    }
  }

  private combine(instruction: Instruction<'join' | 'union' | 'difference' | 'intersection'>): void {
    const [below, top] = this.take(instruction, 2) as [Layer, Layer];
    const rel = this.build.operation(
      instruction.span,
      () =>
        instruction.kind === 'join'
          ? joined(instruction, below.rel(), top.rel(), this.calculator)
          : setOperation(instruction.kind, ...aligned(below.rel(), top.rel())),
      OPERATIONS_TO_COMBINE,
    );
    this.state.stack.push(Layer.of(rel, new Map([...top.styles, ...below.styles])));
  }

  private take({ kind, span }: Pick<Instruction, 'kind' | 'span'>, count: number): Layer[] {
    const { stack } = this.state;
    if (stack.length < count)
      fail(span, `${kind} needs ${counted(count, 'relation')} on the stack, which holds ${stack.length}.`);
    return stack.splice(-count);
  }

  private top(instruction: Pick<Instruction, 'kind' | 'span'>): Layer {
    return this.state.stack.at(-1) ?? this.take(instruction, 1)[0]!;
  }

  private insert(row: readonly Scalar[], span: Span): void {
    const [layer] = this.take({ kind: 'insert', span }, 1) as [Layer];
    const { length } = layer.columns;
    if (row.length !== length)
      fail(span, `This row has ${counted(row.length, 'value')}, but the relation has ${counted(length, 'column')}.`);
    this.state.stack.push(layer.withRow(row));
  }

  private dataValue({ text, expression }: DataCell): Scalar {
    return expression && this.calculator.knows(expression) ? this.calculator.scalar(expression) : fromData(text);
  }

  private input({ name, value }: Binding): void {
    const [, variable = name.text, qualifier] = INPUT_QUALIFIER.exec(name.text) ?? [];
    const given = entryOf(this.build.options.variables ?? {}, variable);
    const fallback = this.calculator.scalar(value);
    const choices = qualifier === 'select' ? toText(fallback).split('|') : undefined;
    if (Array.isArray(given)) fail(name.span, `The input ${quoted(variable)} takes one value, but a list is given.`);
    const supplied = typeof given === 'boolean' ? Number(given) : ((given ?? '') as Scalar);
    const chosen = given === undefined ? (choices?.[0] ?? fallback) : supplied;
    if (choices && !choices.includes(toText(chosen)))
      unknown('choice', { text: toText(chosen), span: name.span }, choices);
    this.state.variables.set(variable, chosen).set(name.text, chosen);
  }

  private async repeat({ value, body }: Instruction<'while'>): Promise<void> {
    while (toNumber(this.calculator.scalar(value)) !== 0)
      await (body.length > 0 ? this.perform(body) : this.build.pause());
  }

  /** A program works on the caller's stack, with a copy of the caller's variables. */
  private async run({ name, args, span }: Instruction<'run'>): Promise<void> {
    const { programs } = this.state;
    const { params, body } = programs.get(name.text) ?? unknown('program', name, programs.keys());
    if (args.length !== params.length)
      fail(span, `${name.text} takes ${counted(params.length, 'argument')}, but has ${args.length}.`);
    checkCalls(this.calls + 1, span);
    const variables = new Map(this.state.variables);
    this.build.step(span, variables.size >> 2);
    params.forEach((param, at) => variables.set(param.text, this.calculator.scalar(args[at]!)));
    // Waiting keeps the JavaScript stack flat, however deep programs call each other.
    await this.build.pause();
    await new Machine({ ...this.state, variables }, this.build, this.calls + 1).perform(body);
  }

  private print(instruction: Instruction<'print'>): void {
    const { count, span } = instruction;
    const { printed } = this.top(instruction);
    const most = count && wholeNumber(count, this.calculator);
    if (most !== undefined && most < 0) fail(count!.span, 'print takes a number of rows from 0.');
    const rel = this.build.operation(span, () => (most === undefined ? printed() : printed().limit(most)));
    this.build.effects.push({ kind: 'print', span, rel });
  }

  private async read({ value, encoding }: Instruction<'read'>): Promise<void> {
    const { build, state } = this;
    const name = { text: toText(this.calculator.scalar(value)), span: value.span };
    const written = state.written.get(name.text);
    if (written) return void state.stack.push(written);
    const { host } = build.options;
    let rel = await build.findTable(name);
    if (!rel && host && EXTENSION.test(name.text)) {
      const table = await host.read(name.text, { encoding: encoding?.text }).catch(error => failAt(name.span, error));
      rel = build.operation(name.span, () => Rel.of(table as AnyTable, 'ordered'));
    }
    // Without files, "films.csv" finds a table named films.
    rel ??= await build.table({ ...name, text: name.text.replace(EXTENSION, '') }, state.written.keys());
    state.stack.push(Layer.of(rel));
  }

  private write(instruction: Instruction<'write'>): void {
    const { value, span } = instruction;
    const path = toText(this.calculator.scalar(value));
    const layer = this.top(instruction);
    const rel = this.build.operation(span, layer.rel);
    const isFile = EXTENSION.test(path);
    if (isFile && !this.build.options.host?.write)
      fail(value.span, 'No files can be written here. A name without an extension keeps the relation in memory.');
    if (isFile) this.build.effects.push({ kind: 'write', span, rel, path });
    this.state.written.set(path, isFile ? Layer.of(rel) : layer);
  }
}
