import { CELL_FAULT } from './dialect/files.js';
import { InputError } from '../../types/errors.js';

const RESCAN =
  'The file has changed since it was opened, or only a sample of it was checked. Open it with { scanAll: true }.';

/** A failure of one of DuckDB's file readers as an `InputError`. Any other error is returned as it is. */
export function inputErrorOf(cause: unknown): unknown {
  if (!(cause instanceof Error)) return cause;
  const { message } = cause;
  if (message.startsWith(`Invalid Input Error: ${CELL_FAULT}`)) {
    const [file, column, type, value] = JSON.parse(/\[.*\]/s.exec(message)![0]) as string[];
    return new InputError(
      `The column ${JSON.stringify(column)} is read as ${type}, but holds ${JSON.stringify(value)}. ${RESCAN}`,
      { file, cause },
    );
  }
  if (
    /^[\w ]+ Error: (CSV Error on Line|The CSV Parser state machine|Error when sniffing file|The Parallel CSV Reader)/.test(
      message,
    )
  ) {
    const [, line, detail] = /on Line: (\d+)\n(?:Original Line: .*\n+)?(.*)/.exec(message) ?? [];
    return new InputError(
      `${detail?.replace(/\.?\s*$/, '.') ?? 'Its rows, quotes or line ends are irregular.'} ${RESCAN}`,
      {
        file: /(?<=^ {2}file = ).*|(?<=sniffing file ").*(?=")/m.exec(message)?.[0],
        line: line === undefined ? undefined : Number(line),
        cause,
      },
    );
  }
  const unreadable =
    /^[\w ]+ Error: ((?:Malformed JSON|JSON transform error|No files found that match|No magic bytes found|Failed to read (?:Parquet )?file|File '.*' too small).*)/;
  const detail = unreadable.exec(message)?.[1];
  return detail ? new InputError(detail, { file: /["'](.*?)["']/.exec(detail)?.[1], cause }) : cause;
}
