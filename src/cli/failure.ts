export const EXIT = { ok: 0, failed: 1, usage: 2, interrupted: 130 } as const;

/** The command line itself is wrong. */
export class UsageError extends Error {
  override name = 'UsageError';
}

/** The reading options that have a flag of the same name. */
const OPTION =
  /\{ (encoding|delimiter|quote|dateOrder|decimalMark|skipFooter|skip|padRows|scanAll|header): ([^{}]*) \}/g;
const flagOf = (option: string): string => `--${option.replace(/[A-Z]/g, capital => `-${capital.toLowerCase()}`)}`;

/** The library's advice, in terms of the command's flags, and with nothing in it that a terminal would act on. */
export function forTerminal(message: string): string {
  return message
    .replace(OPTION, (_, option: string, value: string) => {
      if (value === 'false') return `--no-${option}`;
      return value === 'true' ? flagOf(option) : `${flagOf(option)} ${value}`;
    })
    .replace(/\{ types: \{ "(.*?)": '(.*?)' \} \}/g, "--type '$1=$2'")
    .replace(/\b(dateOrder|skipFooter)\b/g, flagOf)
    .replace(/\bnullValues\b/g, '--null')
    .replace(/Pass format:/, 'Pass --from')
    .replace(/(:\/\/[^\s:/]*:)\S+@/g, '$1***@')
    .replace(/(?![\n\t])\p{Cc}/gu, control => `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

export function warn(warning: Error): void {
  console.error(`warning: ${forTerminal(warning.message)}`);
}

/** Prints an error, and gives the exit code for it. SPOONBILL_DEBUG adds the stack trace. */
export function report(error: unknown): number {
  const failure = error instanceof Error ? error : new Error(String(error));
  if (failure.name === 'AbortError') {
    console.error('Interrupted.');
    return EXIT.interrupted;
  }
  console.error(`error: ${forTerminal((process.env.SPOONBILL_DEBUG && failure.stack) || failure.message)}`);
  return failure instanceof UsageError ? EXIT.usage : EXIT.failed;
}
