import * as sb from 'spoonbill';
import { expect, test } from 'vitest';
import { holds, RUNS, seeded } from './support.js';

const TEXTS = ['', 'a', 'Ab ab', 'é\nÉ', 'x😀y', 'ſK k', 'a\r\nb', '12\u00a03', 'Σσς', '[a-b]'].map(text => ({ text }));
const SETS =
  String.raw`a b É . \d \w \s \S \W [ab] [^a] [a-c\d] [\]\-] \p{Lu} \P{L} \p{Script=Greek} \u{1f600} \x61 \n k σ [^]`.split(
    ' ',
  );

test('a RegExp finds what it finds in JavaScript', async () => {
  const random = seeded();
  const term = (): string => {
    if (random.chance(0.1)) return random.pick(['^', '$']);
    const once = random.chance(0.2)
      ? `(${random.pick(SETS)}|${random.pick(SETS)}${random.pick(SETS)})`
      : random.pick(SETS);
    return once + random.pick(['', '', '*', '+', '?', '{2}', '+?']);
  };
  for (let run = 0; run < RUNS; run++) {
    const pattern = new RegExp(random.many(1, 3, term).join(''), random.pick(['u', 'iu', 'su']));
    const check = (build, truth) => holds({ text: 'string' }, TEXTS, build, ({ text }) => truth(text));
    await check(
      c => c.text.reSearch(pattern),
      text => pattern.test(text),
    );
    await check(
      c => c.text.reExtract(pattern, 0),
      text => pattern.exec(text)?.[0] ?? '',
    );
    await check(
      c => c.text.reExtract(pattern, 1),
      text => pattern.exec(text)?.[1] ?? '',
    );
  }
});

test.each(['a(?=b)', '(?<!a)b', '(a)\\1', '(a', '[b-a]', '\\p{Nothing}', '*a', '(?z)a'])(
  '%s is rejected when the expression is built',
  pattern => {
    expect(() => sb.literal('a').reSearch(pattern)).toThrow(sb.DataTypeError);
  },
);
