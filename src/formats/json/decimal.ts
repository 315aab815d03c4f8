// Quick, exact conversions between doubles and decimal digits, for the magnitudes that most numbers have.
//
// Going through a JavaScript string would be most of the cost of a large request. These work in pairs of
// doubles instead, and decline any number that lies too near a rounding boundary for that to be certain.
import { Char } from './characters.js';

/** Those that a double holds exactly. */
const POWERS_OF_TEN = Float64Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));
const SPLITTER = 2 ** 27 + 1;
const DOUBT = 1e-6;

/** What the rounded product of two doubles leaves out, exactly (Dekker, 1971). */
function productError(a: number, b: number, product: number): number {
  const aHigh = SPLITTER * a - (SPLITTER * a - a);
  const bHigh = SPLITTER * b - (SPLITTER * b - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - product + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

/** The double nearest to (head × 10^tailDigits + tail) / 10^decimals, or NaN. `head` is below 10^9. */
export function fromDigits(head: number, tail: number, tailDigits: number, decimals: number): number {
  if (decimals >= POWERS_OF_TEN.length || tailDigits > 9) return NaN;
  const divisor = POWERS_OF_TEN[decimals]!;
  const shift = POWERS_OF_TEN[tailDigits]!;
  const high = head * shift;
  // Both operands are exact, so the division rounds once, and rightly.
  if (high + tail <= Number.MAX_SAFE_INTEGER) return (high + tail) / divisor;
  const low = productError(head, shift, high) + tail;
  const estimate = (high + low) / divisor;
  const back = estimate * divisor;
  const correction = (high - back + low - productError(estimate, divisor, back)) / divisor;
  const nearest = estimate + correction * (1 + DOUBT);
  return nearest === estimate + correction * (1 - DOUBT) ? nearest : NaN;
}

const bits = new Float64Array(1);
const words = new Uint32Array(bits.buffer);
const EXPONENT_MASK = 0x7ff00000;

/** Writes exactly so many digits, the last of them just before `end`. */
function writeDigits(bytes: Buffer, end: number, count: number, value: number): void {
  for (let at = end - 1, rest = value | 0; at >= end - count; at--) {
    const tens = (rest / 10) | 0;
    bytes[at] = Char.zero + rest - 10 * tens;
    rest = tens;
  }
}

/** The nearest number with the fewest digits that is within `reach` of `exact`, or NaN. */
function shortestNear(exact: number, reach: number): number {
  // The reach is below 12, so at most one multiple of 100 is within it, and any shorter number is that one.
  for (let unit = 100; unit >= 1; unit /= 10) {
    const candidate = Math.floor(exact / unit + 0.5) * unit;
    const distance = Math.abs(candidate - exact);
    if (distance < reach + DOUBT) return distance < Math.min(reach, unit / 2) - DOUBT ? candidate : NaN;
  }
  return NaN;
}

/** The most that `writeShortest` writes. */
export const FLOAT_BYTES = 26;

/** Writes a positive double as JavaScript does, but always with a point. Gives where it ends, or -1. */
export function writeShortest(bytes: Buffer, start: number, value: number): number {
  if (!(value >= 1e-5 && value < 1e15)) return -1;
  bits[0] = value;
  const exponentBits = words[1]! & EXPONENT_MASK;
  // Scaled by 10^decimals, the value has 17 digits before its point.
  let decimals = 16 - Math.floor(((exponentBits >> 20) - 1023) * Math.LN2 * Math.LOG10E);
  if (value * POWERS_OF_TEN[decimals]! >= 1e17) decimals--;
  const scale = POWERS_OF_TEN[decimals]!;
  const scaled = value * scale;
  let upper = Math.floor(scaled / 1e8);
  // Decimals within half a step of the double read back as it. Below a power of two the steps are
  // shorter, but in this range such a power has at most 15 digits, and so is its own shortest form.
  words[0] = 0;
  words[1] = exponentBits;
  let lower = shortestNear(scaled - upper * 1e8 + productError(value, scale, scaled), bits[0] * 2 ** -53 * scale);
  const carry = Math.floor(lower / 1e8);
  upper += carry;
  lower -= carry * 1e8;
  if (!(upper >= 1e8 && upper < 1e9)) return -1;

  const whole = 17 - decimals;
  let end = start + (whole > 0 ? 18 : 19 - whole);
  writeDigits(bytes, end, 8, lower);
  writeDigits(bytes, end - 8, end - 8 - start, upper);
  for (let at = start; at < start + whole; at++) bytes[at] = bytes[at + 1]!;
  bytes[start + Math.max(whole, 1)] = Char.point;
  while (bytes[end - 1] === Char.zero && bytes[end - 2] !== Char.point) end--;
  return end;
}
