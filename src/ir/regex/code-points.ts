/** Sets of characters. Unicode's classes and cases come from the JavaScript engine, so every backend gets the same. */

/** Ranges that are in order and do not touch. Surrogates are no characters, so a range may span them or not. */
export type CodePoints = readonly (readonly [first: number, last: number])[];

const LAST = 0x10ffff;
const isSurrogate = (point: number): boolean => point >= 0xd800 && point <= 0xdfff;

export function union(sets: readonly CodePoints[]): CodePoints {
  const merged: [number, number][] = [];
  for (const [from, to] of sets.flat().sort((a, b) => a[0] - b[0])) {
    const [first, last] = [isSurrogate(from) ? 0xe000 : from, isSurrogate(to) ? 0xd7ff : to];
    const previous = merged.at(-1);
    if (first > last) continue;
    if (previous && first <= (previous[1] === 0xd7ff ? 0xe000 : previous[1] + 1))
      previous[1] = Math.max(previous[1], last);
    else merged.push([first, last]);
  }
  return merged;
}

export function complement(points: CodePoints): CodePoints {
  const starts = [0, ...points.map(([, last]) => last + 1)];
  return union([starts.map((start, index) => [start, (points[index]?.[0] ?? LAST + 1) - 1])]);
}

const escaped = (point: number): string => `\\u{${point.toString(16)}}`;

function textOf(points: CodePoints): string {
  const chunks: string[] = [];
  for (const [first, last] of points) {
    for (let start = first; start <= last; start += 2048) {
      const chunk = Array.from({ length: Math.min(2048, last - start + 1) }, (_, offset) => start + offset);
      chunks.push(String.fromCodePoint(...chunk.filter(point => !isSurrogate(point))));
    }
  }
  return chunks.join('');
}

const classes = new Map<string, CodePoints>();

/** The characters of a JavaScript class, such as `\p{L}`. Undefined if there is no such class. */
export function matching(name: string): CodePoints | undefined {
  if (classes.has(name)) return classes.get(name);
  let runs: RegExp;
  try {
    runs = new RegExp(`${name}{1,1000}`, 'gu');
  } catch {
    return undefined;
  }
  const found = (textOf([[0, LAST]]).match(runs) ?? []).map(
    run => [run.codePointAt(0)!, [...run.slice(-2)].at(-1)!.codePointAt(0)!] as const,
  );
  return classes.set(name, union([found])).get(name);
}

let casedText: string | undefined;

/** The set with every character that equals one of its own but for case. Without `isUnicode`, as an old RegExp has it. */
export function withOtherCases(points: CodePoints, isUnicode: boolean): CodePoints {
  // No later character has a case.
  casedText ??= textOf([[0, 0x1ffff]]).replace(/[^\p{Changes_When_Casemapped}\p{Changes_When_Casefolded}]+/gu, '');
  const spell = isUnicode ? escaped : (point: number) => `\\u${Math.min(point, 0xffff).toString(16).padStart(4, '0')}`;
  const members = points.map(([first, last]) => `${spell(first)}-${spell(last)}`).join('');
  const others = casedText.match(new RegExp(`[${members}]`, isUnicode ? 'giu' : 'gi')) ?? [];
  return union([points, others.map(char => [char.codePointAt(0)!, char.codePointAt(0)!])]);
}
