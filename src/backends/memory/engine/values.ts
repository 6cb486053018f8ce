import type { Call, Lambda, ValueNode } from '../../../ir/nodes.js';
import { types } from '../../../types/data-type.js';
import type { Datum } from '../../../types/datum.js';
import { IntegrityError } from '../../../types/errors.js';
import type { Piece } from '../columns/assemble.js';
import { assemble } from '../columns/assemble.js';
import { explode } from '../columns/explode.js';
import { kernels, nullFlags } from '../columns/kernels.js';
import type { Vector } from '../columns/vector.js';
import {
  broadcast,
  constant,
  gather,
  gatherCodes,
  listed,
  positionsOf,
  sequence,
  toDatums,
} from '../columns/vector.js';
import { isGuarded } from '../plan/analysis.js';
import { applyCall } from './calls.js';
import type { Scope } from './scope.js';
import { computeSubquery } from './subqueries.js';
import type { Task } from './task.js';
import { computeWindow } from './windows.js';

export function* computeValue(value: ValueNode, scope: Scope): Task<Vector> {
  const { run, domain } = scope.context;
  switch (value.kind) {
    case 'literal':
      return constant(value.type, value.value);
    case 'param':
      return constant(value.type, run.params.get(value)!);
    case 'outer':
      return gather(domain!.values.get(value)!, scope.owners!);
    case 'call':
      return yield* computeCall(value, scope);
    case 'window':
      return yield* computeWindow(value, scope);
    case 'subquery':
      return yield* computeSubquery(value, scope);
    default:
      throw new IntegrityError(`A ${value.kind} is used outside the place where it has a value.`);
  }
}

function* computeCall(call: Call, scope: Scope): Task<Vector> {
  switch (call.op) {
    case 'now':
      return constant(types.timestamp, scope.context.run.now);
    case 'cases':
      return yield* cases(call, scope);
    case 'coalesce':
      return yield* coalesce(call, scope);
    case 'arrayMap':
    case 'arrayFilter':
      return yield* overElements(call, scope);
    case 'and':
    case 'or':
      if (isGuarded(call.args[1]!)) return yield* shortCircuit(call, scope);
  }
  const args: Vector[] = [];
  for (const arg of call.args) args.push(yield* scope.evaluate(arg));
  return yield* applyCall(call, args, scope.length);
}

function* cases({ args, type }: Call, whole: Scope): Task<Vector> {
  const pieces: Piece[] = [];
  let scope = whole;
  let rows = sequence(whole.length);
  for (let index = 1; index < args.length && rows.length > 0; index += 2) {
    const truth = (yield* scope.column(args[index]!)).values as Int32Array;
    const chosen = positionsOf(truth, 1);
    if (chosen.length === 0) continue;
    pieces.push({ rows: gatherCodes(rows, chosen), vector: yield* scope.narrow(chosen).evaluate(args[index + 1]!) });
    const others = positionsOf(truth, 1, false);
    [scope, rows] = [scope.narrow(others), gatherCodes(rows, others)];
  }
  if (rows.length > 0) pieces.push({ rows, vector: yield* scope.evaluate(args[0]!) });
  return pieces.length === 1 ? pieces[0]!.vector : assemble(type, whole.length, pieces);
}

function* coalesce({ args, type }: Call, whole: Scope): Task<Vector> {
  const pieces: Piece[] = [];
  let scope = whole;
  let rows = sequence(whole.length);
  for (const arg of args) {
    const vector = yield* scope.evaluate(arg);
    pieces.push({ rows, vector });
    const missing = positionsOf(nullFlags(broadcast(vector, rows.length)), 1);
    if (missing.length === 0) break;
    [scope, rows] = [scope.narrow(missing), gatherCodes(rows, missing)];
  }
  return pieces.length === 1 ? pieces[0]!.vector : assemble(type, whole.length, pieces);
}

/** Computes the right side only for the rows that the left side leaves open. */
function* shortCircuit({ op, args, type }: Call, scope: Scope): Task<Vector> {
  const left = yield* scope.column(args[0]!);
  const rows = positionsOf(left.values as Int32Array, op === 'and' ? 0 : 1, false);
  const right = assemble(type, scope.length, [{ rows, vector: yield* scope.narrow(rows).evaluate(args[1]!) }]);
  return kernels.get(op)!([left, right], type, scope.length)!;
}

/** Computes a lambda's body once, with a row for each element of each array. */
function* overElements({ op, args, type }: Call, scope: Scope): Task<Vector> {
  const lists = yield* scope.column(args[0]!);
  const { rows, elements, offsets } = explode(lists, false);
  const { variables = [], body = args[1]! } = args[1] as Partial<Lambda>;
  const inner = scope.select(rows);
  variables.forEach((variable, index) => inner.bind(variable, index === 0 ? elements : offsets));
  const results = toDatums(yield* inner.column(body));
  const items = op === 'arrayMap' ? results : toDatums(elements);
  const outputs = toDatums(lists).map((list): Datum[] | null => (list === null ? null : []));
  rows.forEach((row, index) => (op === 'arrayMap' || results[index]) && outputs[row]!.push(items[index]!));
  return listed(type, outputs);
}
