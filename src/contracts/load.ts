import { didYouMean } from '../entries/extend.js';
import * as sb from '../index.js';
import type { CheckedTest, ContractTest, KeyKind } from './catalog.js';
import { CATALOG } from './catalog.js';

/** Tests, or the path or URL of a YAML or JSON file of them. */
export type Contract = readonly ContractTest[] | string | URL;

/** A bare list of tests is of this version too. */
export const FORMAT_VERSION = 1;

const REASONS = new Map<unknown, string>([
  ['ENOENT', 'there is no such file'],
  ['ERR_ENCODING_INVALID_ENCODED_DATA', 'it is neither UTF-8 nor UTF-16'],
]);

type Path = readonly (string | number)[];
type Fail = (path: Path, message: string) => never;

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);
const isText = (value: unknown): value is string => typeof value === 'string';
const isBound = (value: unknown): boolean =>
  isText(value) ||
  value instanceof Date ||
  typeof value === 'bigint' ||
  (typeof value === 'number' && !Number.isNaN(value));

function isPattern(value: unknown): boolean {
  try {
    return isText(value) && Boolean(new RegExp(value.replace(/^\(\?[ims]+\)/, '')));
  } catch {
    return false;
  }
}

const KEY_KINDS: Record<KeyKind, readonly [description: string, accepts: (value: unknown) => boolean]> = {
  name: ['a name; put it in quotes if it looks like a number', isText],
  names: ['a name or a list of names', value => [value].flat().every(isText)],
  bound: ['a number, a date or a text', isBound],
  values: [
    'a list of values',
    value => Array.isArray(value) && value.every(item => item === null || typeof item === 'boolean' || isBound(item)),
  ],
  pattern: ['a regular expression', isPattern],
};

export async function loadContract(contract: Contract, signal: AbortSignal | undefined): Promise<CheckedTest[]> {
  if (!isText(contract) && !(contract instanceof URL)) {
    return checkContract(contract, (path, message) => {
      throw new sb.InputError(
        typeof path[0] === 'number' ? `Test ${path[0] + 1} of the contract: ${message}` : message,
      );
    });
  }
  const file = String(contract);
  const { isMap, isNode, isScalar, LineCounter, parseDocument } = await import('yaml');
  const lineCounter = new LineCounter();
  // JSON is YAML too, so one parser gives both their line numbers.
  const document = parseDocument(await readText(contract, signal), {
    lineCounter,
    prettyErrors: false,
    intAsBigInt: true,
    merge: true,
  });
  const fail = (offset: number, message: string): never => {
    throw new sb.InputError(message, { file, line: lineCounter.linePos(offset).line });
  };
  const [problem] = document.errors;
  if (problem) fail(problem.pos[0], `this is neither YAML nor JSON. ${problem.message}`);
  let data: unknown;
  try {
    data = document.toJS({
      reviver: (_, value) => (typeof value === 'bigint' && Number.isSafeInteger(Number(value)) ? Number(value) : value),
    });
  } catch (cause) {
    throw new sb.InputError((cause as Error).message, { file, cause });
  }
  return checkContract(data, (path, message) => {
    const holder = document.getIn(path.slice(0, -1), true);
    const key = isMap(holder)
      ? holder.items.find(pair => isScalar(pair.key) && String(pair.key.value) === path.at(-1))?.key
      : undefined;
    return fail([key, document.getIn(path, true), holder].find(isNode)?.range?.[0] ?? 0, message);
  });
}

async function readText(place: string | URL, signal: AbortSignal | undefined): Promise<string> {
  const file = String(place);
  try {
    if (!/^https?:\/\//i.test(file))
      return decode(
        await (await import('node:fs/promises')).readFile(file.startsWith('file:') ? new URL(file) : file, { signal }),
      );
    const response = await fetch(file, { signal });
    if (!response.ok) throw new Error(`the server answered ${response.status} ${response.statusText}`);
    return decode(new Uint8Array(await response.arrayBuffer()));
  } catch (cause) {
    signal?.throwIfAborted();
    const { code, message } = cause as { code?: string; message: string };
    const reason = REASONS.get(code) ?? message;
    throw new sb.InputError(`cannot read the contract: ${reason}.`, { file, cause });
  }
}

/** A contract starts with an ASCII character or a byte-order mark, which is enough to detect UTF-16. */
function decode(bytes: Uint8Array): string {
  let encoding = bytes[0] === 0xfe || bytes[0] === 0 ? 'utf-16be' : 'utf-8';
  if (bytes[0] === 0xff || bytes[1] === 0) encoding = 'utf-16le';
  return new TextDecoder(encoding, { fatal: true }).decode(bytes).replace(/\r\n?/g, '\n');
}

function checkContract(data: unknown, fail: Fail): CheckedTest[] {
  if (Array.isArray(data)) return data.map((test, index) => checkTest(test, [index], fail));
  if (!isObject(data) || !Array.isArray(data.tests))
    return fail([], 'A contract is a list of tests, or an object with such a list under "tests".');
  for (const key of Object.keys(data))
    if (key !== 'tests' && key !== 'version')
      fail([key], `A contract has no key ${JSON.stringify(key)}.${didYouMean(key, ['tests', 'version'])}`);
  if ((data.version ?? FORMAT_VERSION) !== FORMAT_VERSION)
    fail(['version'], `This release reads contracts of version ${FORMAT_VERSION}, not ${String(data.version)}.`);
  return data.tests.map((test, index) => checkTest(test, ['tests', index], fail));
}

function checkTest(given: unknown, path: Path, fail: Fail): CheckedTest {
  if (!isObject(given)) return fail(path, 'A test is an object such as { test: row_count_should, be_exactly: 5 }.');
  if (!isText(given.test)) {
    const misspelt = Object.keys(given).find(key => didYouMean(key, ['test']));
    return fail(
      misspelt ? [...path, misspelt] : path,
      misspelt && misspelt !== 'test'
        ? `A test has no key ${JSON.stringify(misspelt)}. Did you mean "test"?`
        : 'A test needs a key "test" with its name.',
    );
  }
  const name = given.test;
  const kind =
    CATALOG.get(name) ??
    fail([...path, 'test'], `There is no test ${JSON.stringify(name)}.${didYouMean(name, CATALOG.keys())}`);
  const keys = new Map<string, KeyKind>([
    ['test', 'name'],
    ...kind.subjects.map(key => [key, 'name'] as const),
    ...Object.entries(kind.conditions),
  ]);
  const test: Record<string, unknown> = {};
  for (const [key, value] of Object.entries(given)) {
    const known =
      keys.get(key) ??
      fail(
        [...path, key],
        `${name} has no key ${JSON.stringify(key)}.${didYouMean(key, keys.keys())} Its keys are ${[...keys.keys()].slice(1).join(', ')}.`,
      );
    if (value === null || value === undefined) continue;
    if (!KEY_KINDS[known][1](value)) fail([...path, key], `${key} needs ${KEY_KINDS[known][0]}.`);
    test[key] = value;
  }
  for (const key of kind.subjects) if (!(key in test)) fail(path, `${name} needs the key ${key}.`);
  if (!Object.keys(kind.conditions).some(key => key in test))
    fail(path, `${name} needs one of ${Object.keys(kind.conditions).join(', ')}.`);
  return test as CheckedTest;
}
