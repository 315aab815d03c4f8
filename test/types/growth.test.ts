// Time and memory follow the size of a file or a request. Each shape here would pass the cap on the heap, the stack or
// the time limit if its cost were the product of two of its counts.
import { beforeAll, describe, expect, test } from 'vitest';
import { block, check, resultOf } from '../declarations/check.js';
import { range } from '../support/load.js';
import { serve } from '../support/server.js';
import { workspace } from '../support/workspace.js';
import { refused } from './routes.js';

const CAPPED = { NODE_OPTIONS: '--max-old-space-size=160' };

const times = (count, make) => range(count).map(make).join('\n');
const routine = (name, parameters) => `(external-routine ${name} (alias labs) (accepts ${parameters}) (returns long))`;
const checkForms = (...forms) => check(workspace({ 'a.rul': block('a', ...forms) }), ['.'], CAPPED);
const members = (count) => `(enumeration many long ${times(count, (i) => `m${i} ${i}`)})`;

test.each([
  [
    'a chain of constants that each name the next',
    () => times(50_000, (i) => `(constant c${i} (c${i + 1} + 1))`) + '(constant c50000 0)',
  ],
  [
    'a chain of constants in deep brackets',
    () => times(100, (i) => `(constant c${i} ${'('.repeat(190)}c${i + 1}${')'.repeat(190)})`) + '(constant c100 0)',
  ],
  ['billions of empty texts', () => routine('f', '[4000000000][0] char')],
  [
    'many users of a large enumeration',
    () => members(100_000) + times(3000, (i) => routine(`r${i}`, 'many default m99999')),
  ],
  [
    'many users of a struct of many variables',
    () => `(struct s ${'int = (variable |opterr|) '.repeat(1000)})` + times(3000, (i) => routine(`r${i}`, 's s s s')),
  ],
])('%s loads', (_, make) => {
  const { status, output } = checkForms(make(), routine('last', 'long'));
  expect(status, output.slice(0, 500)).toBe(0);
});

test.each([
  [
    'a long circle of constants',
    () => times(50_000, (i) => `(constant c${i} c${(i + 1) % 50_000})`),
    'depends on itself',
  ],
  [
    'constants that square',
    () => '(constant c0 2)' + times(100, (i) => `(constant c${i + 1} (c${i} * c${i}))`),
    'too large',
  ],
  ['misspelt constants', () => times(100_000, (i) => `(constant constant${i} konstant${i})`), 'did you mean'],
  ['structs that double', () => '(struct s0 int)' + times(100, (i) => `(struct s${i + 1} s${i} s${i})`), '1000 fields'],
  ['arrays that square', () => '(struct s0 int)' + times(30, (i) => `(struct s${i + 1} [65536] s${i})`), 'bytes'],
  ['a chain of structs that each hold the next', () => times(20_000, (i) => `(struct s${i} s${i + 1})`), 'chain'],
  ['a struct of a million fields', () => `(struct s ${'int '.repeat(1_000_000)})`, '1000 fields'],
])('%s is reported', (_, make, message) => {
  const { status, stderr } = checkForms(make());
  expect(stderr).toMatch(message);
  expect(status).toBe(1);
});

describe('a small request', () => {
  let server;
  beforeAll(async () => {
    const text = block(
      'a',
      members(50_000),
      times(300, (i) => routine(`r${i}`, '<m> many')),
      '(struct huge <text> [2000000000] char default ||)',
      '(struct outer <huge> huge by reference)',
      `(struct wide <text> asciz optional ${'long default 0 '.repeat(990)})`,
      '(struct link <to> wide by reference)',
      routine('huge', 'huge by reference'),
      routine('huge-output', 'huge by reference write-only'),
      routine('huge-array', '[] huge'),
      routine('outer', 'outer'),
      routine('wide', '[] wide'),
      routine('links', '[] link'),
      routine('room', `<n> long ${'[<n>]'.repeat(7)} int by reference write-only`),
      routine('rows', '<n> long [<n>][<n>][0] int by reference write-only'),
      routine('texts', '<n> long [<n>][0] char by reference write-only'),
    );
    server = await serve([workspace({ 'a.rul': text }), '--workers', '1'], { env: CAPPED });
  });

  test.each([
    ['huge', [{}]],
    ['huge-output', []],
    ['huge-array', [[{}]]],
    ['outer', [{ huge: {} }]],
    ['wide', [Array(20_000).fill({})]],
    ['room', [2 ** 52]],
    ['rows', [1_000_000]],
    ['texts', [2 ** 40]],
  ])('cannot make %s take much room', async (name, args) => {
    expect((await server.call(name, args)).body).toMatchObject(refused('too-large'));
  });

  test('is checked without holding every field', async () => {
    const { body } = await server.call('links', [[...Array(6000).fill({ to: {} }), 1]]);
    expect(body).toMatchObject(refused('type-mismatch'));
  });

  test.each([
    [32, 'type-mismatch'],
    [33, 'too-large'],
    [100_000, 'too-large'],
  ])('that nests %i deep is %s', async (depth, code) => {
    const { body } = await server.call('wide', '['.repeat(depth) + ']'.repeat(depth));
    expect(body.error.code).toBe(code);
  });

  test('gets a short list of very many members', async () => {
    expect(await resultOf(server, 'r0', ['M49999'])).toBe(49_999);
    expect((await server.call('r0', ['none'])).body.error.message).toMatch(/49900 others$/);
  });

  test('for the OpenAPI document gets each type once', async () => {
    const { status, text } = await server.request.get('/openapi.json');
    expect(status).toBe(200);
    expect(text.split('"m49999"').length - 1).toBeLessThanOrEqual(2);
  });
});

test('a large enumeration is described once, however many routines use it', async () => {
  const user = (i) => `(external-routine r${i} (alias labs) (pure) (accepts many) (returns many))`;
  const server = await serve([workspace({ 'a.rul': block('a', members(20_000), times(100, user)) })], { env: CAPPED });
  expect((await server.request.get('/routines')).text.match(/"m19999"/g)).toHaveLength(1);
  // Once as it is sent, and once as it comes back.
  expect((await server.request.get('/openapi.json')).text.match(/"m19999"/g)).toHaveLength(2);
});
