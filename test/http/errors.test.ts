import { beforeAll, expect, test } from 'vitest';
import { expectError } from '../support/errors.js';
import { serve } from '../support/server.js';
import { send, sendRaw } from '../support/wire.js';
import { fixture, workspace } from '../support/workspace.js';

const TWINS = `
(declaration-block up) (external-routine whole (alias-for ceil) (accepts double-float) (returns double-float)) (end-block)
(declaration-block down) (external-routine whole (alias-for floor) (accepts double-float) (returns double-float)) (end-block)`;

let server;
beforeAll(async () => {
  server = await serve([fixture('faults'), workspace({ 'twins.rul': TWINS })]);
});

test.each([
  ['POST /call/next', '[1,', 400, 'bad-json'],
  ['POST /call/next', '[1] 2', 400, 'bad-json'],
  ['POST /call/next', '{"x":1,"x":2}', 400, 'bad-json'],
  ['POST /call/next', 'x=1', 400, 'bad-json'],
  ['POST /call/next', '1', 400, 'bad-request'],
  ['POST /call/next', 'null', 400, 'bad-request'],
  ['POST /call/%zz', '[1]', 400, 'bad-request'],
  ['GET /routines/%c3%28', undefined, 400, 'bad-request'],
  ['POST /call/missing', '[1]', 404, 'unknown-routine'],
  ['POST /call/up.next', '[1]', 404, 'unknown-routine'],
  ['POST /call/__proto__', '[1]', 404, 'unknown-routine'],
  ['POST /call/constructor', '[1]', 404, 'unknown-routine'],
  ['GET /call/missing', undefined, 404, 'unknown-routine'],
  ['GET /routines/missing', undefined, 404, 'unknown-routine'],
  ['GET /nowhere', undefined, 404, 'not-found'],
  ['POST /nowhere', '[1]', 404, 'not-found'],
  ['GET /call/next?x=1', undefined, 405, 'not-pure'],
  ['POST /call/whole', '[1.5]', 409, 'ambiguous-routine'],
  ['GET /routines/whole', undefined, 409, 'ambiguous-routine'],
  ['POST /call/next', '', 422, 'wrong-argument-count'],
  ['POST /call/next', '[1,2]', 422, 'wrong-argument-count'],
])('%s with body %s is %i %s', async (line, body, status, code) => {
  expectError(await send(server, line, body), status, { code, ran: false });
});

test.each([
  ['PUT /call/next', 'POST'],
  ['DELETE /call/next', 'POST'],
  ['POST /routines', 'GET'],
  ['DELETE /routines/next', 'GET'],
  ['POST /healthz', 'GET'],
])('%s is not allowed, and the reply offers %s', async (line, allowed) => {
  const reply = await send(server, line);
  expectError(reply, 405, { code: 'method-not-allowed', ran: false });
  expect(reply.headers.allow).toContain(allowed);
});

test.each([
  ['next', '{}', { code: 'missing-argument', argument: 'x' }, ['x']],
  ['next', '{"why":1}', { code: 'unknown-argument', argument: 'why' }, ['why']],
  ['next', '{"x":1,"__proto__":1}', { code: 'unknown-argument', argument: '__proto__' }, ['__proto__']],
  ['next', '["seven"]', { code: 'type-mismatch', argument: 'x' }, ['x', 'seven']],
  ['peek_byte', '[[1,300],0]', { code: 'out-of-range', argument: 'bytes', index: 1 }, ['bytes', '300', '-128', '127']],
  ['soil', `["${'a'.repeat(257)}"]`, { code: 'too-long', argument: 'text' }, ['text', '256']],
])('a wrong argument to %s is named, with what would fit (%#)', async (name, body, fields, facts) => {
  const reply = await server.call(name, body);
  expectError(reply, 422, { ...fields, ran: false });
  for (const fact of facts) expect(reply.body.error.message).toContain(fact);
});

test('bad JSON is reported with its position', async () => {
  const { body } = await server.call('next', `[${' '.repeat(40)}?]`);
  // Counted from 0 or from 1.
  expect(JSON.stringify(body.error)).toMatch(/\b4[12]\b/);
});

test('a misspelt name gets near names, and an ambiguous one the full names', async () => {
  expect((await server.call('use_stak')).body.error.candidates.join()).toContain('use_stack');
  expect((await server.call('whole', [1.5])).body.error.candidates.sort()).toEqual(['down.whole', 'up.whole']);
  expect((await server.call('UP.Whole', [1.5])).text).toBe('{"result":2.0}');
});

test('a very long name is an unknown routine', async () => {
  expectError(await server.call('a'.repeat(5000)), 404, { code: 'unknown-routine', ran: false });
});

const HEADERS = 'Host: localhost\r\nConnection: close\r\n';

test.each([
  ['no HTTP at all', 'hello\r\n\r\n', 400, 'bad-request'],
  ['an unknown version', `GET / HTTP/7.7\r\n${HEADERS}\r\n`, 400, 'bad-request'],
  ['a header without a colon', `GET / HTTP/1.1\r\n${HEADERS}oops\r\n\r\n`, 400, 'bad-request'],
  ['a length that is no number', `POST /call/next HTTP/1.1\r\n${HEADERS}Content-Length: x\r\n\r\n`, 400, 'bad-request'],
  ['a bad chunk', `POST /call/next HTTP/1.1\r\n${HEADERS}Transfer-Encoding: chunked\r\n\r\nzz\r\n`, 400, 'bad-request'],
  ['a huge header', `GET / HTTP/1.1\r\n${HEADERS}X-Filler: ${'a'.repeat(20_000)}\r\n\r\n`, 413, 'too-large'],
])('a request with %s gets an error of our shape, and the server lives', async (_, bytes, status, code) => {
  expectError(await sendRaw(server, bytes), status, { code, ran: false });
  expect((await server.call('next', [1])).body).toEqual({ result: 2 });
});

// Node answers these by itself unless it is told not to. The spec leaves their status open.
test.each([
  ['no Host', 'GET /routines HTTP/1.1\r\nConnection: close\r\n\r\n', [400, 403]],
  ['an unknown expectation', `GET /nowhere HTTP/1.1\r\n${HEADERS}Expect: much\r\n\r\n`, [400, 404]],
])('a request with %s gets an error of our shape', async (_, bytes, statuses) => {
  const reply = await sendRaw(server, bytes);
  expect(statuses).toContain(reply.status);
  expectError(reply, reply.status, { ran: false });
});
