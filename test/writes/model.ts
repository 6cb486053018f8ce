/** What a sequence of writes should leave behind, in plain arrays. */
import fc from 'fast-check';

export interface Row {
  id: number;
  label: string | null;
  amount: number | null;
}
export type Given = Pick<Row, 'id'> & { label?: string | null | undefined; amount?: number | null | undefined };

/** `objects` may leave columns out; `broken` is a stream that fails at its last row. */
export type Source =
  | { kind: 'objects' | 'memtable' | 'stream' | 'broken'; rows: Given[] }
  | { kind: 'query'; from: string; shift: number };

export type Step =
  | { op: 'create'; name: string; temp: boolean; overwrite: boolean; keyed: boolean; source: Source }
  | { op: 'insert' | 'upsert' | 'overwrite'; name: string; source: Source }
  | { op: 'truncate' | 'drop' | 'cache' | 'read'; name: string }
  | { op: 'transaction'; steps: Step[]; end: 'commit' | 'throw' | 'kill' }
  | { op: 'killDuring'; step: Step; delay: number }
  | { op: 'kill' | 'close' };

interface Stored {
  readonly rows: readonly Row[];
  readonly keyed: boolean;
}

export interface State {
  readonly lasting: Readonly<Record<string, Stored | undefined>>;
  /** One that is lost keeps its name from the lasting table until it is dropped. */
  readonly temp: Readonly<Record<string, Stored | 'lost' | undefined>>;
}

export const NAMES = ['bins', 'crates'];
export const EMPTY: State = { lasting: {}, temp: {} };

export const whole = (given: Given): Row => ({
  id: given.id,
  label: given.label ?? null,
  amount: given.amount ?? null,
});

export function visible(state: State, name: string): Stored | undefined {
  const found = state.temp[name] ?? state.lasting[name];
  return found === 'lost' ? undefined : found;
}

export const withoutSessions = ({ lasting, temp }: State): State => ({
  lasting,
  temp: Object.fromEntries(Object.entries(temp).map(([name, table]) => [name, table && 'lost'])),
});

const repeatsKey = (rows: readonly Given[]) => new Set(rows.map(row => row.id)).size < rows.length;

function rowsOf(state: State, source: Source): Given[] | undefined {
  if (source.kind === 'query')
    return visible(state, source.from)?.rows.map(row => ({ ...row, id: row.id + source.shift }));
  if (source.kind === 'broken') return undefined;
  return source.kind === 'objects' ? source.rows : source.rows.map(whole);
}

function upserted(old: readonly Row[], given: readonly Given[]): Row[] {
  const changes = (row: Row) =>
    Object.entries(given.find(({ id }) => id === row.id) ?? {}).filter(([, value]) => value !== undefined);
  const added = given.filter(({ id }) => !old.some(row => row.id === id));
  return [...old.map(row => ({ ...row, ...Object.fromEntries(changes(row)) })), ...added.map(whole)];
}

/** The state after one step that is neither a transaction nor about sessions. Undefined if the step must fail. */
export function apply(state: State, step: Step & { name: string }, enforcesKeys: boolean): State | undefined {
  const { name } = step;
  const isTemp = step.op === 'create' ? step.temp : state.temp[name] !== undefined;
  const put = (table: Stored | undefined): State | undefined => {
    if (table?.keyed && enforcesKeys && repeatsKey(table.rows)) return undefined;
    return isTemp
      ? { ...state, temp: { ...state.temp, [name]: table } }
      : { ...state, lasting: { ...state.lasting, [name]: table } };
  };
  if (step.op === 'drop') return (state.temp[name] ?? state.lasting[name]) && put(undefined);
  const given = 'source' in step ? rowsOf(state, step.source) : [];
  if (!given) return undefined;
  if (step.op === 'create') {
    const old = (step.temp ? state.temp : state.lasting)[name];
    if ((old && old !== 'lost' && !step.overwrite) || (!step.temp && state.temp[name])) return undefined;
    return put({ rows: given.map(whole), keyed: step.keyed });
  }
  const table = visible(state, name);
  if (!table) return undefined;
  if (step.op === 'cache' || step.op === 'read') return state;
  if (step.op === 'upsert') return repeatsKey(given) ? undefined : put({ ...table, rows: upserted(table.rows, given) });
  return put({ ...table, rows: [...(step.op === 'insert' ? table.rows : []), ...given.map(whole)] });
}

const name = fc.constantFrom(...NAMES);
const row = fc.record(
  {
    id: fc.integer({ min: 0, max: 11 }),
    label: fc.constantFrom('a', 'A', 'a ', "it's", '\\', 'é😀', '', null, undefined),
    amount: fc.constantFrom(0, 1, -7, 2_000_000_000, null, undefined),
  },
  { requiredKeys: ['id'], noNullPrototype: true },
);
const rows = fc.oneof(
  { weight: 6, arbitrary: fc.uniqueArray(row, { selector: ({ id }) => id, maxLength: 5, size: 'max' }) },
  { weight: 1, arbitrary: fc.array(row, { maxLength: 10, size: 'max' }) },
);
const source: fc.Arbitrary<Source> = fc.oneof(
  {
    weight: 4,
    arbitrary: fc.record({
      kind: fc.constantFrom('objects', 'objects', 'objects', 'objects', 'memtable', 'stream', 'broken'),
      rows,
    }),
  },
  { weight: 1, arbitrary: fc.record({ kind: fc.constant('query'), from: name, shift: fc.constantFrom(0, 1, 12) }) },
);
const create = fc.record({
  op: fc.constant('create'),
  name,
  temp: fc.boolean(),
  overwrite: fc.boolean(),
  keyed: fc.boolean(),
  source,
});
const write = fc.record({ op: fc.constantFrom('insert', 'upsert', 'upsert', 'overwrite'), name, source });
const simple: fc.Arbitrary<Step> = fc.oneof(
  { weight: 3, arbitrary: create },
  { weight: 6, arbitrary: write },
  { weight: 3, arbitrary: fc.record({ op: fc.constantFrom('truncate', 'drop', 'cache', 'read'), name }) },
);
const transactionOf = (inner: fc.Arbitrary<Step>, ...ends: ('commit' | 'throw' | 'kill')[]): fc.Arbitrary<Step> =>
  fc.record({
    op: fc.constant('transaction'),
    steps: fc.array(inner, { minLength: 1, maxLength: 3 }),
    end: fc.constantFrom(...ends),
  });
const nested = fc.oneof(
  { weight: 6, arbitrary: simple },
  { weight: 1, arbitrary: transactionOf(simple, 'commit', 'throw') },
);
const step: fc.Arbitrary<Step> = fc.oneof(
  { weight: 12, arbitrary: simple },
  { weight: 3, arbitrary: transactionOf(nested, 'commit', 'commit', 'throw', 'kill') },
  { weight: 2, arbitrary: fc.record({ op: fc.constantFrom('kill', 'kill', 'close') }) },
  {
    weight: 1,
    arbitrary: fc.record({ op: fc.constant('killDuring'), step: fc.oneof(create, write), delay: fc.nat(6) }),
  },
);

/** Most start with a lasting table, so that there is something to lose. */
export const sequences: fc.Arbitrary<Step[]> = fc
  .tuple(fc.boolean(), rows, fc.array(step, { minLength: 4, maxLength: 12, size: 'max' }))
  .map(([keyed, first, rest]) => [
    { op: 'create', name: NAMES[0]!, temp: false, overwrite: false, keyed, source: { kind: 'memtable', rows: first } },
    ...rest,
  ]);
