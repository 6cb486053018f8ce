import type { TestReport } from '../../entries/contracts.js';
import { test } from '../../entries/contracts.js';
import { EXIT } from '../failure.js';
import type { SourceFlags } from '../flags.js';
import { openSource } from '../sources.js';

const toJson = (value: unknown, indent?: number): string =>
  JSON.stringify(
    value,
    (_, item: unknown) =>
      typeof item === 'bigint' || (typeof item === 'number' && !Number.isFinite(item)) ? String(item) : item,
    indent,
  );

/** Names and values come from the data, and neither a terminal nor XML takes control characters as text. */
const printable = (text: string): string =>
  text.replace(
    /[\p{Cc}\p{Cs}\ufffe\uffff]/gu,
    character => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );

function asText({ results }: TestReport): string {
  const width = results.reduce((widest, { name }) => Math.max(widest, name.length), 0);
  const lines = results.map(({ name, success, observed, message }) =>
    printable(`${success ? 'ok  ' : 'FAIL'}  ${name.padEnd(width)}  ${message ?? toJson(observed)}`),
  );
  const failed = results.filter(result => !result.success).length;
  return [
    ...lines,
    '',
    failed > 0 ? `${failed} of ${results.length} tests failed.` : `All ${results.length} tests passed.`,
  ].join('\n');
}

function asJUnit({ results }: TestReport, suite: string): string {
  const quoted = (text: string): string =>
    `"${printable(text).replace(/[&<>"']/g, character => `&#${character.charCodeAt(0)};`)}"`;
  const counts = `tests="${results.length}" failures="${results.filter(result => !result.success).length}"`;
  const cases = results.map(({ name, message }) => {
    const head = `    <testcase classname=${quoted(suite)} name=${quoted(name)}`;
    return message === undefined
      ? `${head}/>`
      : `${head}>\n      <failure message=${quoted(message)}/>\n    </testcase>`;
  });
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites ${counts}>`,
    `  <testsuite name=${quoted(suite)} ${counts}>`,
    ...cases,
    '  </testsuite>',
    '</testsuites>',
  ].join('\n');
}

export async function run(
  source: string,
  contract: string,
  flags: SourceFlags & { readonly format?: string },
): Promise<void> {
  const report = await test(await openSource(source, flags), contract);
  // Only the file's name, since a URL may hold a secret.
  const suite = contract.replace(/[?#].*/s, '').replace(/.*[/\\@]/s, '');
  if (flags.format === 'json') console.log(toJson(report, 2));
  else console.log(flags.format === 'junit' ? asJUnit(report, suite) : asText(report));
  if (!report.success) process.exitCode = EXIT.failed;
}
