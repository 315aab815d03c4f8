import { describe, expect, test } from 'vitest';
import { range } from '../support/load.js';
import { failed, gives, refused, serveTypes, sets, testCalls } from './routes.js';

const MOST = 1000;
const server = serveTypes('arrays', ['--max-elements', String(MOST)]);
const base64 = (text) => ({ base64: text });
const nested = (shape, at, indexes = []) =>
  indexes.length === shape.length
    ? at(...indexes)
    : range(shape[indexes.length]).map((i) => nested(shape, at, [...indexes, i]));
const CUBE = nested([2, 2, 3], (i, j, k) => 100 * i + 10 * j + k);
const MATRIX = nested([2, 3], (i, j) => 10 * (i + 1) + j + 1);

describe('several sizes', () =>
  testCalls(server, [
    ['by_row', { x: CUBE }, sets({ flat: [0, 1, 2, 10, 11, 12, 100, 101, 102, 110, 111, 112] })],
    ['by_column', { x: CUBE }, sets({ flat: [0, 100, 10, 110, 1, 101, 11, 111, 2, 102, 12, 112] })],
    ['count_by_column', {}, sets({ x: [[[0, 2, 4]], [[1, 3, 5]]] })],
    ['seven', { x: [[[[[[[1, 2]]]]]], [[[[[[3, 4]]]]]]] }, sets({ flat: [1, 3, 2, 4] })],
    ['shape', { x: nested([2, 3, 4], () => true) }, gives(234)],
    ['shape', { x: [[], []] }, gives(200)],
    ['shape', { x: [] }, gives(0)],
    ['shape', { x: [[[true]], [[true, false]]] }, refused('wrong-shape', 'x', 'ragged')],
    ['shape', { x: [[], [[]]] }, refused('wrong-shape', 'x', 'ragged')],
    ['shape', { x: [[true]] }, refused('type-mismatch', 'x', 'x[0][0]')],
    ['shape', { x: [[[[true]]]] }, refused('type-mismatch', 'x', 'x[0][0][0]')],
    ['by_column', { x: nested([2, 3, 2], () => 0) }, refused('wrong-shape', 'x')],
    ['string_at', { strings: nested([2, 2], (i, j) => `s${i}${j}`), row: 1, column: 0 }, gives('s10')],
    ['cube', {}, gives([[[1, 2]], [[3, 4]]])],
  ]));

describe('EXACTLY', () =>
  testCalls(server, [
    ['exact', { x: [5, 6], n: 2 }, gives(5)],
    ['exact', { x: [5], n: 2 }, refused('wrong-shape', 'x')],
    ['exact', { x: [5, 6, 7], n: 2 }, refused('wrong-shape', 'x')],
    ['loose', { x: [5] }, gives(5, 'padded')],
  ]));

describe('BYTES', () =>
  testCalls(server, [
    ...[base64('/wBh'), base64('/w\r\nBh\n'), base64('_wBh'), { hex: 'fF0061' }, [255, 0, 97]].map((value) => [
      'copy_bytes',
      { in: value },
      sets({ out: base64('/wBh') }),
    ]),
    ['copy_bytes', { in: { text: 'é\0' } }, sets({ out: base64('w6kA') })],
    ['copy_bytes', { in: base64('YQ') }, sets({ out: base64('YQ==') })],
    ['copy_bytes', { in: { hex: '' } }, sets({ out: base64('') })],
    ['copy_bytes', { in: [] }, sets({ out: base64('') })],
    ...[
      ...[
        'YQ==',
        7,
        null,
        {},
        { utf8: 'a' },
        { hex: 61 },
        { hex: '61', text: 'a' },
        { text: '\ud800' },
        [1.5],
        ['a'],
        [[1]],
      ],
      ...['Y', 'YQ=', 'YQ===', '====', 'Y Q==', 'YQ==YQ==', 'YW*j', 'YWŁj'].map(base64),
      ...['6', '0x61', '61 62', '6g', 'šš'].map((hex) => ({ hex })),
    ].map((value) => ['copy_bytes', [value], refused('type-mismatch', 'in')]),
    ['copy_bytes', { in: [0, 256] }, refused('out-of-range', 'in', 'in[1]')],
    ['copy_bytes', { in: [-1] }, refused('out-of-range', 'in')],
    ['invert', { key: { hex: '00ff' } }, sets({ key: base64('/wA=') })],
    ['invert', { key: { hex: '00' } }, refused('wrong-shape', 'key')],
    ['invert', { key: [1, 2, 3] }, refused('wrong-shape', 'key')],
    ['invert', {}, refused('missing-argument', 'key')],
    ['letter_bytes', { n: 3 }, gives(base64('YWJj'))],
    ['letter_bytes', { n: MOST + 1 }, failed('too-large')],
  ]));

describe('text in place', () =>
  testCalls(server, [
    ['text_at', { text: 'abc', index: 2 }, gives(99)],
    ['text_at', { text: 'a', index: 2 }, gives(0)],
    ['text_at', { text: 'abcd', index: 0 }, refused('too-long', 'text')],
    ['text_at', { text: 'éé', index: 0 }, refused('too-long', 'text')],
    ...['a\0', ['a', 'b'], 12, null].map((text) => ['text_at', [text, 0], refused('type-mismatch', 'text')]),
    ['fill', { n: 3, code: 120 }, sets({ text: 'xxx' })],
    ['fill', { n: 3, code: 0 }, sets({ text: '' })],
    ['fill', { n: 0, code: 120 }, sets({ text: '' })],
    ['fill', { n: 1, code: 233 }, { ...sets({ text: 'é' }), warnings: ['not-utf8'] }],
    ['letter_text', { n: 2 }, gives('ab')],
    ['letter_text', { n: 7 }, gives('abcdef')],
    ['capitalize', { names: ['ann', '', 'bo'] }, sets({ names: ['Ann', '', 'Bo'] })],
    ['capitalize', { names: ['ann', 'anna'] }, refused('too-long', 'names', 'names[1]')],
  ]));

describe('descriptors', () =>
  testCalls(server, [
    ['gfortran_at', { a: MATRIX, i: 1, j: 3 }, gives(13)],
    ['gfortran_at', { a: MATRIX, i: 2, j: 1 }, gives(21)],
    ['gfortran_table', {}, sets({ a: MATRIX })],
    ['gfortran_facts', { a: [1, 2, 3] }, sets({ facts: [16, 1, 4, 3] })],
    ['gfortran_facts', { a: [] }, sets({ facts: [16, 1, 4, 0] })],
    ['cfi_at', { a: MATRIX, i: 0, j: 2 }, gives(13)],
    ['cfi_at', { a: MATRIX, i: 1, j: 0 }, gives(21)],
    ['cfi_facts', { a: [true, false] }, sets({ facts: [4, 1, 2 + (4 << 8), 2, 1, 2] })],
    ['cfi_facts', {}, sets({ facts: [0, 0, 0, 0, 0, 0] })],
    ['cfi_scratch', {}, sets({ facts: [8, 2, 4 + (4 << 8), 5, 1, 2] })],
    ['cfi_double', { a: [1.5, 2] }, sets({ a: [3, 4] })],
    ['cfi_double', { a: [1.5] }, refused('wrong-shape', 'a')],
  ]));

test.each([
  ['bytes', 'bytes_at', (n) => [{ text: 'a'.repeat(n) }, 0]],
  ['nested elements', 'shape', (n) => [nested([1, n, 1], () => true)]],
  ['empty rows', 'shape', (n) => [nested([n, 0], () => true)]],
  ['room that is asked for', 'blank', (n) => [1, 1, n]],
  ['room for text', 'fill', (n) => [n, 0]],
])('%s count against --max-elements', async (_, routine, argsFor) => {
  expect((await server.call(routine, argsFor(MOST))).status).toBe(200);
  expect((await server.call(routine, argsFor(MOST + 1))).body).toMatchObject(refused('too-large'));
});

test('BYTES end at a guard', async () => {
  expect((await server.call('bytes_at', [[1, 2, 3], 3])).body.error.code).toBe('routine-crashed');
});
