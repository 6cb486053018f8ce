/** Most geometries are points with two coordinates, whose datums are short enough to handle without a parser. */
const PLAIN_POINT = /^01010000[02]0/;
const bytes = Buffer.alloc(16);

/** Undefined for any other geometry, and for an empty point. */
export function plainPoint(datum: string): [x: number, y: number] | undefined {
  if (!PLAIN_POINT.test(datum)) return undefined;
  bytes.write(datum.slice(-32), 'hex');
  const [x, y] = [bytes.readDoubleLE(0), bytes.readDoubleLE(8)];
  return Number.isNaN(x) || Number.isNaN(y) ? undefined : [x, y];
}

export function pointDatum(x: number, y: number): string {
  bytes.writeDoubleLE(x, 0);
  bytes.writeDoubleLE(y, 8);
  return `0101000000${bytes.toString('hex')}`;
}
