// The quick conversions against the engine's own, which are exact.
import { expect, test } from 'vitest';
import { JsonTokens } from '../../src/formats/json/tokens.js';
import { JsonWriter } from '../../src/formats/json/writer.js';

const memory = Buffer.alloc(64);
const writer = new JsonWriter(() => memory);

function print(value) {
  writer.at = 0;
  writer.double(value);
  return memory.toString('latin1', 0, writer.at - ','.length);
}

function step(value, by) {
  const bits = new BigInt64Array(Float64Array.of(value).buffer);
  bits[0] += BigInt(by);
  return new Float64Array(bits.buffer)[0];
}

function* samples() {
  let seed = 20261221;
  const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  for (let count = 0; count < 60_000; count++) {
    const value = (random() - 0.5) * 10 ** (random() * 26 - 8);
    yield* [value, Number(value.toPrecision(1 + (count % 16))), Math.fround(value)];
  }
  for (let exponent = -25; exponent <= 60; exponent++) {
    for (let by = -20; by <= 20; by++) yield* [step(2 ** exponent, by), step(Number(`1e${exponent}`), by)];
  }
}

test('a float is printed with the digits that JavaScript gives it, and reads back as itself', () => {
  const wrong = [...samples()].filter((value) => {
    const text = print(value);
    return text !== String(value).replace(/^-?\d+$/, '$&.0') || new JsonTokens(Buffer.from(text)).number() !== value;
  });
  expect(wrong).toEqual([]);
});

test('decimals at and beside the midpoint of two doubles are rounded as JavaScript rounds them', () => {
  const wrong = [];
  for (let offset = 0n; offset < 2000n; offset++) {
    // From 2^52 the doubles are the integers, from 2^51 the halves, and from 2^53 the even numbers.
    const fractions = ['.5', '.499', '.501', '.25', '.75', '.251', '.749', ''];
    const texts = [51n, 52n, 53n, 54n].flatMap((power) =>
      fractions.map((fraction) => `${2n ** power + offset}${fraction}`),
    );
    wrong.push(...texts.filter((text) => new JsonTokens(Buffer.from(text)).number() !== Number(text)));
  }
  expect(wrong).toEqual([]);
});
