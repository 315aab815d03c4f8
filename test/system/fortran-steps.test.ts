import { describe } from 'vitest';
import { refused, serveFixture, sets, testCalls } from '../types/routes.js';

const server = serveFixture('steps/fortran');

describe('strings go to Fortran and come back trimmed', () =>
  testCalls(server, [
    ['welcome', { name: 'Ada' }, sets({ room: 12 }, 'hi Ada!')],
    ['welcome', { name: 'Augusta' }, sets({ room: 12 }, 'hi Augus!')],
    ['overwrite', { text: 'longer than eight' }, sets({ text: 'hi you' })],
    ['loud', { text: 'hey' }, sets({ text: 'hey!' })],
    ['loud', { text: 'longer than twelve' }, refused('too-long', 'text')],
  ]));

describe('a matrix lies by column in every step, and is read by row', () =>
  testCalls(server, [
    [
      'doubled',
      {
        a: [
          [1, 2, 3],
          [4, 5, 6],
        ],
      },
      sets({ sums: [12, 15] }, [
        [2, 4, 6],
        [4, 5, 6],
      ]),
    ],
  ]));
