import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { JsonTokens } from '../../src/formats/json/tokens.js';
import { JsonScanner } from '../../src/formats/json/scanner.js';

const SEEDED = { seed: 20261221, numRuns: 1000 };

function scanCode(text, slice = Infinity) {
  try {
    for (const scanner = new JsonScanner(Buffer.from(text), undefined); !scanner.scan(slice););
    return 'ok';
  } catch (error) {
    return /repeated/.test(error.message) ? 'repeated' : error.code;
  }
}

function parses(text) {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/** Builds what JSON.parse would, from the reader's tokens. */
function build(reader) {
  const first = String.fromCharCode(reader.peek());
  if (first === '"') return reader.string();
  if (/[-\d]/.test(first)) return reader.number();
  if (first !== '[' && first !== '{') return { true: true, false: false, null: null }[reader.source()];
  const items = [];
  for (reader.enter(); reader.more();) items.push(first === '[' ? build(reader) : [reader.key(), build(reader)]);
  return first === '[' ? items : Object.fromEntries(items);
}

const documents = fc
  .tuple(fc.jsonValue({ maxDepth: 5, stringUnit: 'binary' }), fc.constantFrom('', ' ', '\t', '\r\n'))
  .map(([value, indent]) => JSON.stringify(value, null, indent));

const PIECES = [...'[]{}",:\\ \n-+.eE019u', 'true', 'null', 'fals', '"a"', '\\u12', '\u0001', 'é'];

describe('the scanner', () => {
  test('accepts all that JSON.stringify prints, in slices of any size', () => {
    const slices = fc.integer({ min: 1, max: 50 });
    fc.assert(
      fc.property(documents, slices, (text, slice) => void expect(scanCode(text, slice)).toBe('ok')),
      SEEDED,
    );
  });

  test('agrees with JSON.parse on damaged documents and on noise', () => {
    const damaged = fc
      .tuple(documents, fc.nat(), fc.nat(2), fc.constantFrom('', ...PIECES))
      .map(([text, at, cut, piece]) => [...text].toSpliced(at % text.length, cut, piece).join(''));
    const noise = fc.array(fc.constantFrom(...PIECES), { maxLength: 8 }).map((pieces) => pieces.join(''));
    fc.assert(
      fc.property(fc.oneof(damaged, noise), (text) => {
        const code = scanCode(text, 3);
        fc.pre(code !== 'repeated');
        expect(code).toBe(parses(text) ? 'ok' : 'bad-json');
      }),
      { ...SEEDED, numRuns: 6000 },
    );
  });

  test('agrees with JSON.parse on long strings, wherever an odd character lies in them', () => {
    const odd = fc.constantFrom(
      '',
      '"',
      '\\',
      '\\"',
      '\\n',
      '\n',
      '\u001f',
      ' ',
      '!',
      '#',
      '[',
      ']',
      'é',
      '\u00a2',
      '\u{1f600}',
    );
    const run = fc.tuple(fc.integer({ min: 250, max: 270 }), odd).map(([length, end]) => 'a'.repeat(length) + end);
    fc.assert(
      fc.property(fc.array(run, { maxLength: 3 }), (runs) => {
        const text = `"${runs.join('')}"`;
        expect(scanCode(text)).toBe(parses(text) ? 'ok' : 'bad-json');
        if (parses(text)) expect(new JsonTokens(Buffer.from(`${text},"b"`)).string()).toBe(JSON.parse(text));
      }),
      SEEDED,
    );
  });

  test('finds a repeated key among any number of others', () => {
    const keys = fc.array(fc.tuple(fc.nat(400), fc.constantFrom('k', 'k', 'k', 'k', 'k', '\\u006b')), {
      maxLength: 30,
      size: 'max',
    });
    fc.assert(
      fc.property(keys, (pairs) => {
        const object = `{${pairs.map(([number, letter]) => `"${letter}${number}":1`)}}`;
        const isRepeated = new Set(pairs.map(([number]) => number)).size < pairs.length;
        expect(scanCode(`[${object},${object}]`)).toBe(isRepeated ? 'repeated' : 'ok');
      }),
      SEEDED,
    );
  });

  test('finds a repeated key however it is escaped, and only within one object', () => {
    expect(scanCode('{"a":1,"\\u0061":2}')).toBe('repeated');
    expect(scanCode('{"a":{"b":1},"a":2}')).toBe('repeated');
    expect(scanCode('[{"a":{"a":1}},{"a":1}]')).toBe('ok');
  });
});

describe('the reader', () => {
  test('reads what JSON.parse reads, and skips exactly that far', () => {
    fc.assert(
      fc.property(documents, (text) => {
        expect(build(new JsonTokens(Buffer.from(text)))).toEqual(JSON.parse(text));
        expect(new JsonTokens(Buffer.from(`${text},1`)).source()).toBe(text);
      }),
      SEEDED,
    );
  });

  test('rounds decimals of any length as JSON.parse does, and tells 2 from 2.0', () => {
    const numbers = fc.stringMatching(/^-?(0|[1-9]\d{0,24})(\.\d{1,25})?([eE][+-]?\d{1,3})?$/);
    fc.assert(
      fc.property(fc.oneof(numbers, fc.double({ noNaN: true, noDefaultInfinity: true }).map(String)), (text) => {
        const reader = new JsonTokens(Buffer.from(text));
        expect(reader.number()).toBe(JSON.parse(text));
        expect([reader.wasInteger, reader.at]).toEqual([!/[.e]/i.test(text), text.length]);
      }),
      { ...SEEDED, numRuns: 20_000 },
    );
  });
});
