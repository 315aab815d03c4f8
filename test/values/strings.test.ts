import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { fixture } from '../support/workspace.js';
import { refused, serving, STRICT, warning } from './atoms.js';

const TYPES = ['asciz', 'ascid'];

const declarations = (type) => {
  const writable = `${type} by reference read-write`;
  const all = (size) => `(alias-for ${type}_all) (accepts <n> long <words> [${size}] ${type}) (returns [<n>] ${type})`;
  const appendAll = (size) => `(alias-for ${type}_append_all) (accepts <n> long <words> [${size}] ${writable} long)`;
  return Object.entries({
    echo: `(accepts <word> ${type}) (returns ${type})`,
    reference: `(alias-for ${type}_echo) (accepts <word> ${type} by reference) (returns ${type} by reference)`,
    read_only: `(alias-for ${type}_echo) (accepts <word> ${type} by reference read-only) (returns ${type})`,
    length: `(accepts <word> ${type}) (returns long)`,
    append: `(accepts <word> ${writable} <n> long)`,
    cut: `(accepts <word> ${writable} long)`,
    poke: `(accepts <word> ${writable} unsigned-byte)`,
    poke_copy: `(alias-for ${type}_poke) (accepts <word> ${type} unsigned-byte)`,
    from_bytes: `(accepts <n> long [<n>] unsigned-byte) (returns ${type})`,
    gap: `(returns [3] ${type})`,
    null: `(alias-for nowhere) (returns ${type})`,
    null_array: `(alias-for nowhere) (returns [2] ${type})`,
    fixed: all(3),
    open: all(''),
    sized: all('<n>'),
    append_fixed: appendAll(3),
    append_open: appendAll(''),
    append_sized: appendAll('<n>'),
  }).map(([name, clauses]) => `(external-routine ${type}_${name} ${clauses})`);
};

const { call, refusal } = serving(() => {
  const folder = fixture('strings');
  const lines = [
    '(declaration-block strings) (library |./libstrings.so|)',
    ...TYPES.flatMap(declarations),
    '(external-routine header (accepts <word> ascid) (returns asciz))',
    '(external-routine writable_header (alias-for header) (accepts ascid by reference read-write) (returns asciz))',
    '(external-routine redirect (accepts <word> ascid by reference read-write))',
    '(end-block)',
  ];
  fs.writeFileSync(`${folder}/strings.rul`, lines.join('\n'));
  return folder;
});

describe.each(TYPES)('%s', (type) => {
  test.each(['echo', 'reference', 'read_only'])('text passes unchanged: %s', async (name) => {
    for (const word of ['', 'MiXed', ' padded ', 'a"b\\c|\n\t\x01', 'Zoë 日本 😀', '\ufeffmarked', '\ufffd']) {
      expect(await call(`${type}_${name}`, [word])).toEqual({ result: word });
    }
  });

  test('C sees UTF-8', async () => {
    expect(await call(`${type}_length`, ['aé日😀'])).toEqual({ result: 1n + 2n + 3n + 4n });
  });

  test.each([
    ['42', '42'],
    ['-123456789012345678901234567890', '-123456789012345678901234567890'],
    ['{"integer":"7"}', '7'],
    ['2.0', '2.0'],
    ['{"float":2}', '2.0'],
    ['0.10', '0.1'],
    ['-0.0', '-0.0'],
    ['{"instance":7}', '#7'],
  ])('%s goes out as its text and comes back as a symbol', async (json, word) => {
    expect(await call(`${type}_append`, `[${json},0]`)).toEqual({ result: null, out: { word } });
  });

  test.each([['a\0b'], ['\ud800'], ['x\udc00y'], [null], [false], [['a']], [{}]])('%j is no string', async (word) => {
    expect(await refusal(`${type}_echo`, [word])).toMatchObject(refused('type-mismatch', 'word'));
    expect(await refusal(`${type}_append`, [word, 0n])).toMatchObject(refused('type-mismatch', 'word'));
    expect(await refusal(`${type}_open`, [2n, ['a', word]])).toMatchObject(refused('type-mismatch', 'words', 1));
  });

  test('a read-write string can grow and shrink', async () => {
    expect((await call(`${type}_append`, ['hey', 253n])).out).toEqual({ word: 'hey'.padEnd(256, '!') });
    expect((await call(`${type}_cut`, ['hello', 2n])).out).toEqual({ word: 'he' });
  });

  test('a read-write string that is left out starts empty', async () => {
    expect(await call(`${type}_append`, { n: 2n })).toEqual({ result: null, out: { word: '!!' } });
  });

  test('a change to a read-only string is not reported', async () => {
    expect(await call(`${type}_poke_copy`, ['cat', 98n])).toEqual({ result: null });
  });

  test.each([
    ['x', 256],
    ['é', 128],
  ])('a writable string takes 256 bytes of %s and no more', async (letter, count) => {
    const word = letter.repeat(count);
    expect((await call(`${type}_append`, [word, 0n])).out).toEqual({ word });
    const error = await refusal(`${type}_append`, [`${word}x`, 0n]);
    expect(error).toMatchObject(refused('too-long', 'word'));
    for (const fact of ['word', '257', '256']) expect(error.message).toContain(fact);
    expect(await refusal(`${type}_append_open`, [2n, [word, `${word}x`], 0n])).toMatchObject(
      refused('too-long', 'words', 1),
    );
  });

  test.each(['fixed', 'open', 'sized'])('a %s array goes in and comes back', async (size) => {
    const words = ['one', '', '三'];
    expect(await call(`${type}_${size}`, [3n, words])).toEqual({ result: words });
    // Every element has a full buffer of its own.
    expect(await call(`${type}_append_${size}`, [3n, words, 253n])).toEqual({
      result: null,
      out: { words: words.map((word) => word + '!'.repeat(253)) },
    });
  });

  test('an array is padded with empty strings, or cut', async () => {
    expect(await call(`${type}_append_fixed`, [3n, ['a'], 1n])).toEqual({
      result: null,
      out: { words: ['a!', '!', '!'] },
      warnings: [warning('padded', 'words')],
    });
    expect(await call(`${type}_sized`, [1n, ['a', 'b']])).toEqual({
      result: ['a'],
      warnings: [warning('truncated', 'words')],
    });
  });

  test('an array may be empty, or long', async () => {
    expect(await call(`${type}_open`, [0n, []])).toEqual({ result: [] });
    const words = Array.from({ length: 70_000 }, (_, i) => `w${i}`);
    expect(await call(`${type}_open`, [70_000n, words])).toEqual({ result: words });
  });

  test('a returned null pointer is null', async () => {
    expect(await call(`${type}_null`)).toEqual({ result: null });
    expect(await call(`${type}_null_array`)).toEqual({ result: null });
    expect(await call(`${type}_gap`)).toEqual({ result: ['a', null, 'c'] });
  });

  test.each([
    ['a Latin-1 letter', [0x63, 0xe9]],
    ['a byte that Windows-1252 reads otherwise', [0x80]],
    ['a cut sequence', [0xe6, 0x97]],
    ['an overlong sequence', [0xc0, 0xaf]],
    ['an encoded surrogate', [0xed, 0xa0, 0x80]],
  ])('%s is read as Latin-1', async (_, bytes) => {
    expect(await call(`${type}_from_bytes`, [BigInt(bytes.length), bytes.map(BigInt)])).toEqual({
      result: String.fromCharCode(...bytes),
      warnings: [warning('not-utf8')],
    });
  });

  test('bad UTF-8 in an output warns, and when strict fails after the call', async () => {
    expect(await call(`${type}_poke`, ['at', 0xe9n])).toEqual({
      result: null,
      out: { word: 'ét' },
      warnings: [warning('not-utf8')],
    });
    const error = await refusal(`${type}_poke`, ['at', 0xe9n], STRICT);
    expect(error).toMatchObject({ status: 422, code: 'not-utf8', ran: true });
  });
});

test('a read-only ASCIZ has no limit of its own, and comes back whole', async () => {
  const word = 'long '.repeat(200_000);
  expect(await call('asciz_echo', [word])).toEqual({ result: word });
});

describe('a descriptor', () => {
  test('carries the length of its text, type 14 and class 1', async () => {
    expect(await call('header', ['né'])).toEqual({ result: '3 14 1' });
    expect((await call('writable_header', ['né'])).result).toBe('3 14 1');
  });

  test('holds 65,535 bytes and no more', async () => {
    const word = 'x'.repeat(65_535);
    expect(await call('ascid_echo', [word])).toEqual({ result: word });
    expect(await refusal('ascid_echo', [`${word}x`])).toMatchObject(refused('too-long', 'word'));
    expect(await refusal('ascid_echo', ['é'.repeat(32_768)])).toMatchObject(refused('too-long', 'word'));
    expect(await refusal('ascid_open', [1n, [`${word}x`]])).toMatchObject(refused('too-long', 'words', 0));
  });

  test('comes back by its length, not by a NUL', async () => {
    expect(await call('ascid_from_bytes', [3n, [97n, 0n, 98n]])).toEqual({ result: 'a\0b' });
  });

  test('comes back by its text pointer', async () => {
    expect(await call('redirect', ['here'])).toEqual({ result: null, out: { word: 'else' } });
  });
});
