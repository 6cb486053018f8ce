import type { Param, Relation } from '../ir/nodes.js';
import { CACHE, Has } from '../ir/nodes.js';
import { relationsIn, valuesIn } from '../ir/traverse.js';
import type { Datum } from '../types/datum.js';
import { toDatum } from '../types/datum.js';
import type { DecodeOptions } from '../types/decode.js';
import { DataTypeError, didYouMean, IntegrityError } from '../types/errors.js';
import type { Backend, Request } from './backend.js';
import { NODE } from './node-key.js';
import { foreignColumn } from './scope.js';
import { services } from './services.js';

/** Values for `sb.param`: by name, or as pairs of a parameter and its value. */
export type Params = Readonly<Record<string, unknown>> | Iterable<readonly [object, unknown]>;

export interface RunOptions extends DecodeOptions {
  readonly params?: Params | undefined;
  /** Cancels the query, which then rejects with the signal's reason. */
  readonly signal?: AbortSignal | undefined;
}

/** A relation that is ready to run. */
export interface Job {
  readonly backend: Backend;
  readonly relation: Relation;
  readonly request: Request;
}

interface Survey {
  readonly owners: readonly Backend[];
  readonly params: readonly Param[];
}

/** The connections and parameters that a relation uses. */
export function survey(root: Relation): Survey {
  let found = root[CACHE].survey as Survey | undefined;
  if (!found) {
    const owners: Backend[] = [];
    let params: Set<Param> | undefined;
    for (const relation of relationsIn(root)) {
      const owner = directOwner(relation);
      if (owner && !owners.includes(owner as Backend)) owners.push(owner as Backend);
      if (!(relation.flags & Has.param)) continue;
      for (const value of valuesIn(relation.values, Has.param))
        if (value.kind === 'param') (params ??= new Set()).add(value);
    }
    root[CACHE].survey = found = { owners, params: params ? [...params] : [] };
  }
  return found;
}

export function checkComplete(relation: Relation): void {
  const origin = relation.outers[0]?.origin;
  if (origin) throw foreignColumn('name' in origin ? origin.name : origin.kind);
}

/** The backend that a relation's tables belong to, which must be `chosen` if that is given. */
export function ownerOf(relation: Relation, chosen?: Backend): Backend | undefined {
  const { owners } = survey(relation);
  const backend = chosen ?? owners[0];
  if (owners.some(owner => owner !== backend)) {
    throw new IntegrityError(
      'The expression uses tables of another connection. Copy them with createTable, or rebind them with unbind().',
    );
  }
  return backend;
}

export async function prepareJob(relation: Relation, options: RunOptions = {}, chosen?: Backend): Promise<Job> {
  checkComplete(relation);
  const request = requestFor(survey(relation).params, options);
  return { backend: ownerOf(relation, chosen) ?? (await services.defaultBackend()), relation, request };
}

const FORMS = { int64: ['number', 'bigint'], decimal: ['string', 'number'], timestamp: ['date', 'string'] } as const;
const NO_PARAMS = new Map<Param, Datum>();

export function requestFor(params: readonly Param[], options: RunOptions): Request {
  const { int64, decimal, timestamp, signal } = options;
  for (const name of ['int64', 'decimal', 'timestamp'] as const) {
    const form = options[name];
    if (form !== undefined && form !== FORMS[name][0] && form !== FORMS[name][1]) {
      throw new DataTypeError(
        `The option ${name} is '${FORMS[name][0]}' or '${FORMS[name][1]}', not ${JSON.stringify(form)}.`,
      );
    }
  }
  signal?.throwIfAborted();
  return {
    params: params.length > 0 ? bindParams(params, options.params ?? {}) : NO_PARAMS,
    signal,
    decode: { int64, decimal, timestamp },
  };
}

function bindParams(params: readonly Param[], given: Params): Map<Param, Datum> {
  const inputs = new Map<unknown, unknown>();
  if (Symbol.iterator in given)
    for (const [key, input] of given) inputs.set((key as { [NODE]?: unknown })[NODE] ?? key, input);
  else for (const name of Object.keys(given)) inputs.set(name, given[name]);
  const bound = new Map<Param, Datum>();
  for (const param of params) {
    const input = inputs.has(param) ? inputs.get(param) : inputs.get(param.name);
    if (input === undefined) {
      const names = [...inputs.keys()].filter(key => typeof key === 'string');
      throw new IntegrityError(
        `The parameter ${JSON.stringify(param.name)} has no value in params.${didYouMean(param.name, names)}`,
      );
    }
    try {
      bound.set(param, toDatum(input, param.type));
    } catch (cause) {
      throw new DataTypeError(`The parameter ${JSON.stringify(param.name)}: ${(cause as Error).message}`, { cause });
    }
  }
  return bound;
}

function directOwner(relation: Relation): object | undefined {
  if (relation.kind === 'scan') return relation.source.owner;
  return relation.kind === 'rawQuery' ? relation.owner : undefined;
}
