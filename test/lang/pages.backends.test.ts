import type { Session } from 'spoonbill/lang';
import { describe, expect, test } from 'vitest';
import { onEveryBackend } from '../support/backends.js';
import { ALL, examplesOf, linesOf } from './support.js';

/** The backends that lack each feature which an example can be marked as needing. */
const REFUSED_BY: Record<string, readonly string[]> = { nested: [], udf: ['pglite', 'postgres', 'mysql', 'chdb'] };

onEveryBackend('the reference pages', backend => {
  describe.each(ALL)('$title', language => {
    let session: Session | undefined;

    test.each(examplesOf(language))('line $line', async ({ source, needs, outcome, expected }) => {
      session ??= language.session({ connection: backend.con });
      const result = await session.run(source).catch((error: Error) => error);
      if (needs && REFUSED_BY[needs]!.includes(backend.name)) {
        expect(result).toHaveProperty('cause.name', 'UnsupportedOperationError');
      } else if (!(result instanceof Error)) {
        expect({ outcome: 'result', text: linesOf(result.outputs).join('\n') }).toEqual({ outcome, text: expected });
      } else expect({ outcome: 'error', text: result.message }).toEqual({ outcome, text: expected });
    });
  });
});
