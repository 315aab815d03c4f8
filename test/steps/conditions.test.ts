import { describe, expect, test } from 'vitest';
import { post } from '../support/batches.js';
import { expectError } from '../support/errors.js';
import { failed, gives, refused, serveFixture, sets, testCalls } from '../types/routes.js';

const server = serveFixture('steps/conditions');
const [NAN, INFINITY] = [{ float: 'NaN' }, { float: 'Infinity' }];
const holds = gives(null);
const fails = (message = '') => refused('requirement-failed', undefined, message);

describe('tests name the first element that fails', () =>
  testCalls(server, [
    ['all_finite', [[]], holds],
    ['all_finite', [[1, INFINITY, NAN]], fails('x[1] is Infinity')],
    ['all_finite', [[1], NAN], fails('y is NaN')],
    ['complex_finite', [1], holds],
    ['complex_finite', [{ re: 1, im: NAN }], fails('z is')],
    ['complex_finite', [1, [1, { re: 1, im: INFINITY }]], fails('zs[1]')],
    ['all_whole', [[[1, -0, 1e300]], 0.5], holds],
    [
      'all_whole',
      [
        [
          [1, 2],
          [2.5, 0.5],
        ],
      ],
      fails('x[1][0] is 2.5'),
    ],
    ['all_whole', [[[INFINITY]]], fails()],
    ['all_whole', [[], NAN], fails()],
    ['rising', [[-1, 0, INFINITY]], holds],
    ['rising', [[1, 2, 2]], fails('x[2] is 2')],
    ['rising', [[NAN]], fails('x[0] is NaN')],
    ['rising_longs', [[0, { integer: '9007199254740992' }, { integer: '9007199254740993' }]], holds],
    // Padding would add a zero that was never tested.
    ['rising_longs', [[1, 2]], refused('wrong-shape', 'x')],
    [
      'symmetric',
      [
        [
          [1e6, 1],
          [1 + 9e-7, 0],
        ],
      ],
      holds,
    ],
    [
      'symmetric',
      [
        [
          [1e6, 1],
          [1 + 2e-6, 0],
        ],
      ],
      fails('a[0][1] is 1'),
    ],
    [
      'symmetric',
      [
        [
          [INFINITY, 1],
          [2, 0],
        ],
      ],
      fails(),
    ],
    ['symmetric', [[[1, 2]]], fails('1 by 2')],
  ]));

describe('connectives stop as soon as they know', () =>
  testCalls(server, [
    ['one_of', { x: [] }, holds],
    ['one_of', { p: 0 }, holds],
    ['one_of', { x: null }, fails()],
    ['one_of', { x: [1], p: 1 }, fails()],
    ['guarded', [0], holds],
    ['guarded', [2], fails('n is 2')],
    ['guarded', [5], fails('n is 5')],
  ]));

describe('functions of elements', () =>
  testCalls(server, [
    ['within', [[2, -1]], holds],
    ['within', [[0, -1.5]], fails('least(x) is -1.5')],
    ['within', [[0, NAN, 0]], fails('least(x) is NaN')],
    ['within', [[]], refused('out-of-range')],
    [
      'element',
      [
        [
          [1, 2, 3],
          [4, 5, 6],
        ],
        2,
        1,
        4,
      ],
      holds,
    ],
    [
      'element',
      [
        [
          [1, 2],
          [3, 4],
        ],
        1,
        3,
        3,
      ],
      refused('out-of-range'),
    ],
    ['element', [[[1]], 0, 1, 1], refused('out-of-range')],
    ['sized', { x: [1, 3] }, sets({ y: [0, 0, 0] })],
  ]));

describe('after the call', () =>
  testCalls(server, [
    ['echo', [''], gives('')],
    ['echo', [], failed('routine-failed')],
    ['reciprocals', { x: [2, 4] }, sets({ x: [0.5, 0.25] })],
    ['reciprocals', { x: [0, 4] }, failed('routine-failed')],
  ]));

describe('EXPECTS', () => {
  testCalls(server, [
    ['reciprocals', { x: [128, 2] }, { ...gives(null, 'doubtful', 'doubtful'), out: { x: [1 / 128, 0.5] } }],
    ['reciprocals', { x: [] }, fails()],
  ]);

  test('stops the call under strict handling', async () => {
    const reply = await post(server, '/call/reciprocals', [[128]], { prefer: 'handling=strict' });
    expectError(reply, 422, { code: 'doubtful', message: expect.stringContaining('lose digits'), ran: false });
  });
});
