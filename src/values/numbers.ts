// Rounds and spells floats.

/** The shortest digits that read back exactly, always with a point or an exponent. */
export function spellFloat(value: number): string {
  if (Object.is(value, -0)) return '-0.0';
  return Number.isInteger(value) && Math.abs(value) < 1e21 ? `${value}.0` : String(value);
}

/** The `float` nearest to an integer. Going by way of the nearest double would round twice. */
export function nearestSingle(integer: bigint): number {
  const magnitude = integer < 0n ? -integer : integer;
  const shift = BigInt(Math.max(0, magnitude.toString(2).length - 53));
  const kept = magnitude >> shift;
  const sticky = kept << shift === magnitude ? 0n : 1n;
  return Math.fround((integer < 0n ? -1 : 1) * Number((kept | sticky) << shift));
}

function readsBackAs(decimal: number, single: number): boolean {
  if (Math.fround(decimal) !== single) return false;
  // A decimal whose double lies midway between two floats may belong to the other, for a reader that rounds once.
  const mirrored = 2 * decimal - single;
  return (
    decimal === single ||
    Math.fround(mirrored) !== mirrored ||
    (Number.isInteger(decimal) && Math.abs(decimal) < 2 ** 53)
  );
}

/** The double with the fewest digits that reads back as this `float`. */
export function shortestSingle(single: number): number {
  if (single === 0 || !Number.isFinite(single)) return single;
  // Six digits always survive a normal float, so fewer show as trailing zeros of those six.
  for (let digits = Math.abs(single) < 2 ** -126 ? 1 : 6; ; digits++) {
    const text = single.toExponential(digits - 1);
    if (readsBackAs(Number(text), single)) return Number(text);
    if (!Number.isInteger(Math.log2(Math.abs(single)))) continue;
    // Above a power of two the floats are twice as far apart, so the next decimal out may fit where the nearest does not.
    const [mantissa, exponent] = text.split('e');
    const outward = Number(
      `${Number(mantissa!.replace('.', '')) + Math.sign(single)}e${Number(exponent) - digits + 1}`,
    );
    if (readsBackAs(outward, single)) return outward;
  }
}
