import { execSync } from 'node:child_process';
import { beforeAll, describe, expect, test } from 'vitest';
import { expectError } from '../support/errors.js';
import { BIN, cli, serve } from '../support/server.js';
import { fixture, workspace } from '../support/workspace.js';

let server;
beforeAll(async () => {
  const cwd = fixture('atoms');
  const routined = `routined() { "${process.execPath}" "${BIN}" "$@"; }`;
  execSync(`${routined}; rm libatoms.so; cc -shared -fPIC atoms.c $(routined cflags) -o libatoms.so`, { cwd });
  server = await serve([cwd]);
});

const result = async (name, body) => (await server.call(name, body)).body.result;
/** The reply as it was written, so that 2.0 differs from 2, but without its warnings. */
const answer = async (name, body) => (await server.call(name, body)).text.replace(/,"warnings":.*\]/, '');

// The kind, what is sent, and the answer where that differs.
const ATOMS = [
  ['integer', '0'],
  ['integer', '-9007199254740991'],
  ['integer', '9223372036854775807', '{"integer":"9223372036854775807"}'],
  ['integer', '{"integer":"-9223372036854775808"}'],
  ['float', '{"float":2}', '2.0'],
  ['float', '-0.0'],
  ['float', '0.30000000000000004'],
  ['float', '{"float":"NaN"}'],
  ['float', '{"float":"-Infinity"}'],
  ...['', 'Mixed case', '42', '#7', 'a|b', 'é😀', 'é'.repeat(128)].map((text) => ['symbol', `"${text}"`]),
  ['symbol', 'null', '"NIL"'],
  ['instance', '{"instance":0}'],
  ['instance', '{"instance":7}'],
];

describe.each(ATOMS)('the %s %s', (kind, sent, back = sent) => {
  test('reaches native code as that kind', async () => {
    expect(await result('kind', `[${sent}]`)).toBe(kind);
    expect(await result('same', `[${sent},${back}]`)).toBe(1);
  });

  test.each([
    ['atoms.echo', `[${sent}]`, back],
    ['standard.echo', `[${sent}]`, back],
    ['peek', `[${sent}]`, back],
    ['through', `[${sent}]`, back],
    ['through_all', `[[${sent},1]]`, `[${back},1]`],
    ['copy', `[${sent}]`, `null,"out":{"to":${back}}`],
    ['copy_unseen', `[${sent}]`, 'null'],
    ['swap', `[${sent}]`, `null,"out":{"a":"NIL","b":${back}}`],
    ['reverse', `[[${sent},1,"x"]]`, `null,"out":{"a":["x",1,${back}]}`],
  ])('passes through %s', async (name, body, expected) => {
    expect(await answer(name, body)).toBe(`{"result":${expected}}`);
  });
});

test.each([
  ['no_atom', [], 'null'],
  ['no_reference', [], 'null'],
  ['no_array', [], 'null'],
  ['blank', [], 'null,"out":{"a":["NIL","NIL"]}'],
  ['peek_if_any', [], '"absent"'],
  ['peek_if_any', [null], '"absent"'],
  ['peek_if_any', ['NIL'], '"NIL"'],
  ['through_all', [[]], '[]'],
  ['through_three', [[1]], '[1,"NIL","NIL"]'],
  ['through_three', [[1, 2, 3, 4]], '[1,2,3]'],
  ['same', '[2,2.0]', '0'],
  ['same', ['a', 'A'], '0'],
  ['same', [7, { instance: 7 }], '0'],
  ['wrap', [0], 'null'],
  ['parse', ['abc def'], '"ABC"'],
  ['parse', ['#3'], '{"instance":3}'],
  ['parse_all', [''], '[]'],
  ['parse_all', ['nil 25. -5.e1 |a||b c| "d" #3'], '["NIL",25,-50.0,"a|b c","d",{"instance":3}]'],
  ['compound', ['(COMPOUND)'], '[]'],
  ['compound', ['(COMPOUND #7)'], '[{"instance":7}]'],
  ['compound', ['(COMPOUND A -3 2.0 |42| |#7| |a||b )| ||)'], '["A",-3,2.0,"42","#7","a|b )",""]'],
  ['compound', ['(COMPOUND 9007199254740993 %x(nil))'], '[{"integer":"9007199254740993"},null]'],
  ['compound', [`(COMPOUND${' A'.repeat(200)})`], JSON.stringify(Array(200).fill('A'))],
])('%s of %j', async (name, body, expected) => {
  expect(await answer(name, body)).toBe(`{"result":${expected}}`);
});

test.each([
  ['atoms.echo', '[[1]]', 422, 'type-mismatch'],
  ['atoms.echo', '[true]', 422, 'type-mismatch'],
  ['atoms.echo', '["a\\u0000b"]', 422, 'type-mismatch'],
  ['atoms.echo', '["\\ud800"]', 422, 'type-mismatch'],
  ['atoms.echo', '[9223372036854775808]', 422, 'out-of-range'],
  ['atoms.echo', '[{"opaque":"1234"}]', 410, 'stale-handle'],
  ['through_all', '[[1,{"opaque":"1234"}]]', 410, 'stale-handle'],
  ['through_all', '[[[1]]]', 422, 'type-mismatch'],
  ['through_all', '[1]', 422, 'type-mismatch'],
  ['standard.echo', `["${'x'.repeat(257)}"]`, 422, 'too-long'],
])('%s refuses %s', async (name, body, status, code) => {
  expectError(await server.call(name, body), status, { code, argument: 'a', ran: false });
});

test('a long symbol comes back whole', async () => {
  expect(await result('atoms.echo', ['x'.repeat(70_000)])).toBe('x'.repeat(70_000));
});

test('an opaque atom is a handle, good for either run-time and for a POINTER', async () => {
  const handle = await result('wrap', [0x1234]);
  expect(handle).toEqual({ opaque: expect.any(String) });
  expect(await result('kind', [handle])).toBe('opaque');
  for (const name of ['atoms.unwrap', 'standard.unwrap', 'unwrap_pointer'])
    expect(await result(name, [handle])).toBe(0x1234);
  for (const name of ['atoms.echo', 'standard.echo', 'through']) expect(await result(name, [handle])).toEqual(handle);
  expect(await result('compound', ['(COMPOUND A %x0x1234)'])).toEqual(['A', handle]);
});

test('a symbol that a routine made outlasts the call, even if the caller sent it first', async () => {
  for (const word of ['kept', 'other', 'kep', 'kept']) expect(await result('is_kept', [word])).toBe(+(word === 'kept'));
});

test.each(['(accepts atom)', '(returns atom)', '(accepts [] atom)'])('%s needs the atom functions', (clause) => {
  const folder = workspace({
    'plain.c': 'void *plain(void *a) { return a; }',
    'plain.rul': `(declaration-block b)\n(library |./libplain.so|)\n(external-routine plain ${clause})\n(end-block)`,
  });
  const { status, output } = cli(['check', folder]);
  expect(output).toMatch(/plain\.rul:3:\d+: error: [^]*routined cflags/);
  expect(status).toBe(1);
});

test('an instance id in an answer can be sent back, however large', async () => {
  const text = await answer('parse', ['#9007199254740993']);
  expect(await answer('atoms.echo', `[${text.slice('{"result":'.length, -1)}]`)).toBe(text);
});
