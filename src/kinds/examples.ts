// What the kinds share in making examples.

/** The same values, starting elsewhere for each position. */
export function rotated<T>(values: T[], position: number): T[] {
  return values.map((_, index) => values[(index + position) % values.length]!);
}
