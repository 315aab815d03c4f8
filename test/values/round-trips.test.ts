import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fixture } from '../support/workspace.js';
import { answered, serving } from './atoms.js';

const { call } = serving(() => fixture('bits'));
const result = async (name, ...args) => (await call(name, args)).result;
const holds = (arbitrary, check) => fc.assert(fc.asyncProperty(arbitrary, check), { seed: 1995, numRuns: 60 });
const many = (arbitrary) => fc.array(arbitrary, { maxLength: 100, size: 'max' });
const count = (items) => BigInt(items.length);

const toDouble = (bits) => new Float64Array(BigUint64Array.of(bits).buffer)[0];
const toSingle = (bits) => new Float32Array(Uint32Array.of(bits).buffer)[0];
// JSON has one NaN, so payloads cannot survive.
const doubleBits = fc.bigInt(0n, 2n ** 64n - 1n).filter((bits) => !Number.isNaN(toDouble(bits)));
const long = fc.oneof(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n), fc.bigInt(2n ** 53n - 4n, 2n ** 53n + 4n));
const text = fc.string({ unit: 'binary', maxLength: 64, size: 'max' }).filter((word) => !word.includes('\0'));

test('a double keeps its bits', () =>
  holds(doubleBits, async (bits) => {
    const atom = await result('bits_double', bits);
    expect(atom).toEqual(answered(toDouble(bits)));
    expect(await result('double_bits', atom)).toEqual(answered(bits));
  }));

test('an array of doubles keeps its bits', () =>
  holds(many(doubleBits), async (patterns) => {
    const atoms = await result('bits_doubles', count(patterns), patterns);
    expect(atoms).toEqual(patterns.map(toDouble).map(answered));
    expect(await result('doubles_bits', count(atoms), atoms)).toEqual(patterns.map(answered));
  }));

/** The decimals of one digit fewer that lie around `x`. */
function shorter(x) {
  const [mantissa, exponent] = Math.abs(x).toExponential().split('e');
  const digits = mantissa.replace('.', '').slice(0, -1);
  const scale = Number(exponent) - digits.length + 1;
  return digits ? [0, 1].map((up) => Math.sign(x) * Number(`${Number(digits) + up}e${scale}`)) : [];
}

async function expectShortestSingles(singles) {
  const bytes = [...new Uint8Array(Float32Array.from(singles).buffer)].map(BigInt);
  const atoms = await result('bytes_singles', count(singles), bytes);
  expect(atoms.map(Math.fround)).toEqual(singles);
  expect(atoms.filter((x) => shorter(x).map(Math.fround).includes(Math.fround(x)))).toEqual([]);
  expect(await result('singles_bytes', count(bytes), atoms)).toEqual(bytes);
}

test('a single float comes back in its shortest digits, which read back as the same bits', () =>
  holds(
    many(
      fc
        .nat(2 ** 32 - 1)
        .map(toSingle)
        .filter(Number.isFinite),
    ),
    expectShortestSingles,
  ));

test('so does every power of two, where the gap below is half the gap above, and its neighbours', () => {
  const powers = Array.from({ length: 254 }, (_, i) => (i + 1) << 23);
  return expectShortestSingles(powers.flatMap((bits) => [bits - 1, bits, bits + 1]).map(toSingle));
});

test('the single floats around 7.038531e-26, which a double puts exactly between them, can be sent back', async () => {
  const bytes = [...new Uint8Array(Uint32Array.of(0x15ae43fd, 0x15ae43fe).buffer)].map(BigInt);
  expect(await result('singles_bytes', 8n, await result('bytes_singles', 2n, bytes))).toEqual(bytes);
});

test('a long is exact, and its answer can be sent back', () =>
  holds(long, async (value) => {
    const atom = await result('complement', value);
    expect(atom).toEqual(answered(~value));
    expect(await result('complement', atom)).toEqual(answered(value));
  }));

test("an array of longs is in two's complement", () =>
  holds(many(long), async (values) => {
    const unsigned = values.map((value) => answered(BigInt.asUintN(64, value)));
    expect(await result('reinterpret', count(values), values)).toEqual(unsigned);
  }));

test('a string is UTF-8 with a NUL in native memory, and comes back the same', () =>
  holds(text, async (word) => {
    const bytes = [...Buffer.from(`${word}\0`)].map(BigInt);
    expect(await result('text_bytes', count(bytes), word)).toEqual(bytes);
    expect(await call('text', [word])).toEqual({ result: word });
  }));

test('writable arrays of strings and of descriptors come back the same', () =>
  holds(fc.record({ zs: fc.array(text), ds: fc.array(text) }), async ({ zs, ds }) => {
    expect(await call('leave', { zs, ds })).toEqual({ result: null, out: { zs, ds } });
  }));
