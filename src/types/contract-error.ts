import { SpoonbillError } from './errors.js';

export interface ContractFailure {
  /** The check, such as `sepal_width > 0`. */
  readonly name: string;
  readonly message: string;
  /** How many rows fail. Absent for a check of the structure or of an aggregate. */
  readonly count?: number;
  /** Some of those rows, as they were given. */
  readonly samples: readonly Record<string, unknown>[];
}

const SAMPLES_IN_MESSAGE = 3;
const MAX_SAMPLE_LENGTH = 200;

/** Data that does not keep a schema or a contract. It lists every failed check. */
export class ContractError extends SpoonbillError {
  override name = 'ContractError';

  constructor(
    readonly failures: readonly ContractFailure[],
    subject = 'The table',
  ) {
    const lines = failures.flatMap(({ name, message, samples }) => [
      `- ${name}: ${message}`,
      ...samples.slice(0, SAMPLES_IN_MESSAGE).map(row => `    ${rowText(row)}`),
    ]);
    super([`${subject} fails ${failures.length} check${failures.length === 1 ? '' : 's'}:`, ...lines].join('\n'));
  }
}

function rowText(row: object): string {
  const text = JSON.stringify(row, (_, value: unknown) => {
    if (typeof value === 'bigint') return String(value);
    return value instanceof Map ? [...value] : value;
  });
  return text.length > MAX_SAMPLE_LENGTH ? `${text.slice(0, MAX_SAMPLE_LENGTH)}…` : text;
}
