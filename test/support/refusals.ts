import * as sb from 'spoonbill';
import { expect } from 'vitest';

/** A test names the backends that refuse it, so that a new refusal fails it, and so does one that is lifted. */
export async function expectRefusal(con: sb.Connection, query: sb.Table | sb.Value): Promise<void> {
  expect(con.supports(query)).toBe(false);
  await expect(con.execute(query)).rejects.toThrow(sb.UnsupportedOperationError);
}
