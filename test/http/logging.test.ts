import { beforeAll, describe, expect, test } from 'vitest';
import { load } from '../support/load.js';
import { serve } from '../support/server.js';
import { send, sendRaw } from '../support/wire.js';
import { fixture } from '../support/workspace.js';

const faults = fixture('faults');
const idOf = (reply) => reply.headers['x-request-id'];
const linesWith = (server, id) => server.logs().filter((line) => Object.values(line).includes(id));

// Each carries a word or a number that must stay out of the log.
const SECRETS = /hush|\b31337(0+|\.5|e4)/;
const FAILURES = [
  ['type-mismatch', 'POST /call/next', '["hush"]'],
  ['out-of-range', 'POST /call/peek_byte', '[[31337e4], 0]'],
  ['too-long', 'POST /call/soil', `["${'hush'.repeat(100)}"]`],
  ['too-large', 'POST /call/peek_sized', '[31337000000, [], 0]'],
  ['unknown-argument', 'POST /call/next', '{"y": "hush"}'],
  ['bad-json', 'POST /call/next', '[hush'],
  ['not-pure', 'GET /call/next?x=hush'],
  ['unknown-routine', 'POST /call/missing?x=hush', '["hush"]'],
  ['routine-crashed', 'POST /call/peek_string', '["hush", 313370]'],
];

// A time or a process id may hold any digits.
const prose = (line) => JSON.stringify({ ...line, time: 0, pid: 0 });

/** Stopping the server first makes sure that the log is complete. */
async function session(args) {
  const server = await serve([faults, ...args]);
  const success = await send(server, 'POST /call/peek_string?hush', '["hush", 0]', { 'X-Request-Id': 'fine' });
  const warned = await send(server, 'POST /call/next', '[31337.5]');
  expect([success.status, warned.status]).toEqual([200, 200]);
  for (const [code, line, body] of FAILURES) await send(server, line, body, { 'X-Request-Id': `id-${code}` });
  const unnamed = await send(server, 'POST /call/next', '[]');
  await send(server, 'GET /hush?hush');
  await send(server, 'GET /routines/hush%zz');
  await sendRaw(server, 'GET /hush HTTP/1.1\r\nhush\r\n\r\n');
  await server.stop();
  return { server, madeId: idOf(unnamed) };
}

describe.each([
  ['info', [], []],
  ['debug', ['--log-level', 'debug'], [20]],
])('the log at %s', (_, args, successLevels) => {
  let server, madeId;
  beforeAll(async () => {
    ({ server, madeId } = await session(args));
  });

  test.each(FAILURES)('has one line for %s, with the request id and the code', (code) => {
    const lines = linesWith(server, `id-${code}`);
    expect(lines).toHaveLength(1);
    expect(prose(lines[0]).replace(`id-${code}`, '')).toContain(code);
  });

  test('has the id that the server made', () => {
    expect(linesWith(server, madeId)).toHaveLength(1);
  });

  test('has successful calls only as debug lines', () => {
    expect(linesWith(server, 'fine').map(({ level }) => level)).toEqual(successLevels);
  });

  test('holds no argument and no raw URL', () => {
    const lines = server.logs().map(prose);
    expect(lines.filter((line) => SECRETS.test(line))).toEqual([]);
  });
});

describe('a request id', () => {
  let server;
  beforeAll(async () => {
    server = await serve([faults]);
  });

  test.each([
    ['POST /call/next', '[1]'],
    ['POST /call/next', '[1'],
    ['GET /routines'],
    ['GET /nowhere'],
    ['GET /routines/%zz'],
  ])('is echoed by %s (%#)', async (line, body = undefined) => {
    expect(idOf(await send(server, line, body, { 'X-Request-Id': 'trace-42' }))).toBe('trace-42');
  });

  test('is made afresh for each request that has none', async () => {
    const replies = await load(100, 8, () => server.call('next', [1]));
    expect(new Set(replies.map(idOf).filter(Boolean)).size).toBe(100);
  });
});
