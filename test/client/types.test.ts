import { Client } from 'routined';
import { expect, test } from 'vitest';
import { serve } from '../support/server.js';
import { fixture } from '../support/workspace.js';

const client = new Client((await serve([fixture('surfaces'), '--workers', '1'])).url);
const result = async (name, ...args) => (await client.call(name, args)).result;
const kept = async (name, value) => (await client.call(`keep_${name}`, [value])).out.v;

test.each([
  ['both', [true, false], false],
  ['next_letter', ['y'], 'z'],
  ['way_name', [-1], 'forward'],
  ['same_wide', [0x7000000000000001n], 'vast'],
  ['twice_complex', [{ re: -0, im: -Infinity }], { re: -0, im: -Infinity }],
  ['twice', ['triple', 2], 18],
  ['swap_small', [{ a: 2, b: undefined }], { a: 7, b: 2 }],
  ['origin_if', [false], null],
])('%s', async (name, args, expected) => expect(await result(name, ...args)).toStrictEqual(expected));

test('every byte comes back in a Uint8Array, also in an output named base64', async () => {
  const all = Uint8Array.from({ length: 256 }, (_, index) => index);
  const buffer = Buffer.from(all);
  for (const sent of [all, buffer, { base64: buffer.toString('base64') }, { hex: buffer.toString('hex') }]) {
    expect((await client.call('reverse', [sent])).out).toStrictEqual({ base64: all.toReversed() });
  }
  expect((await client.call('reverse', [new Uint8Array()])).out.base64).toStrictEqual(new Uint8Array());
});

test('NaN, -0, bigints and bytes pass both ways at any depth, in a call and in a map', async () => {
  const mixed = {
    ...{ ok: true, big: -(2n ** 63n), parts: [NaN, -0, Infinity], at: { x: -Infinity, y: 2 ** 63 } },
    ...{ z: { re: NaN, im: -0 }, key: Uint8Array.of(0, 255), way: 'forward', next: { x: NaN, y: 0.1 } },
  };
  expect(await kept('mixed', mixed)).toStrictEqual(mixed);
  expect((await client.map('keep_mixed', [{ v: mixed }]))[0].out.v).toStrictEqual(mixed);
  expect(await kept('points', [mixed.at, mixed.next])).toStrictEqual([mixed.at, mixed.next]);
});

test('a struct with the names of tags for fields is no tag', async () => {
  const tags = { float: NaN, integer: 2n ** 60n, instance: 2n ** 61n, base64: 'AQ==' };
  expect(await kept('tags', tags)).toStrictEqual(tags);
  const defaults = { integer: 0, instance: 0, base64: 'AA==' };
  expect(await kept('tags', { float: 2 })).toStrictEqual({ float: 2, ...defaults });
  expect(await kept('tags', { Float: NaN })).toStrictEqual({ float: NaN, ...defaults });
});

test('a struct with a field named length is no array, but an object with every index is', async () => {
  for (const length of [0, 1, 3, -1, 2 ** 31 - 1]) {
    expect(await kept('box', { length, width: 2 })).toEqual({ length, width: 2 });
  }
  expect(await kept('box', { length: 2 })).toEqual({ length: 2, width: 1 });
  expect(await kept('box', { Length: 0 })).toEqual({ length: 0, width: 1 });
  expect(await kept('words', { length: 2, 0: 'a', 1: 'b' })).toEqual(['a', 'b']);
  expect(await kept('words', { length: 0 })).toEqual([]);
  await expect(kept('words', { length: 2, 0: 'a' })).rejects.toMatchObject({ code: 'type-mismatch' });
});

test('fields named __proto__ and constructor are fields', async () => {
  const json = '{"constructor":1,"__proto__":{"x":1,"y":2},"$ref":"__proto__","default":3,"properties":"default"}';
  expect(JSON.stringify(await kept('names', JSON.parse(json)))).toBe(json);
});

test('an object that has toJSON, and a boxed number, are sent as JSON.stringify would', async () => {
  expect(await kept('words', [new URL('a:b')])).toEqual(['a:b']);
  expect(await result('scaled', Object(2))).toBe(20);
});

test.each([[Math.sin], [Symbol()], [new Map()], [Promise.resolve()], [new ArrayBuffer(1)]])(
  '%s is refused, and not taken for an argument that is left out',
  (value) => expect(result('truth', value)).rejects.toThrow(TypeError),
);
