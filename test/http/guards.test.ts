// What keeps a web page from calling a server that has no token. Only headers vary: every request goes to loopback.
import { beforeAll, describe, expect, test } from 'vitest';
import { expectError } from '../support/errors.js';
import { serve } from '../support/server.js';
import { send } from '../support/wire.js';

let server, open;
beforeAll(async () => {
  [server, open] = await Promise.all([serve(), serve(['--no-auth'])]);
});

const FORBIDDEN = { code: 'forbidden', ran: false };
const call = (target, headers) => send(target, 'POST /call/sqrt', '[4]', headers);

describe('Host', () => {
  test.each(['localhost', 'localhost:7070', 'LocalHost', '127.0.0.1:80', '127.8.9.10', '[::1]', '[::1]:7070'])(
    '%s is a loopback name',
    async (Host) => {
      expect((await call(server, { Host })).body).toEqual({ result: 2 });
    },
  );

  test.each([
    'elsewhere.example',
    'localhost.elsewhere.example',
    '127.0.0.1.elsewhere.example',
    'notlocalhost',
    '192.0.2.1:7070',
    '[2001:db8::1]',
  ])('%s is forbidden, except under --no-auth', async (Host) => {
    expectError(await call(server, { Host }), 403, FORBIDDEN);
    expectError(await send(server, 'GET /routines', undefined, { Host }), 403, FORBIDDEN);
    expect((await call(open, { Host })).body).toEqual({ result: 2 });
  });

  test('cannot be replaced by X-Forwarded-Host', async () => {
    expectError(await call(server, { Host: 'elsewhere.example', 'X-Forwarded-Host': 'localhost' }), 403, FORBIDDEN);
  });
});

describe('a request', () => {
  const Host = 'localhost:7070';

  test.each([
    { Origin: 'http://localhost:7070' },
    { 'Sec-Fetch-Site': 'same-origin' },
    { 'Sec-Fetch-Site': 'none' },
    { 'Sec-Fetch-Site': 'same-origin', Origin: 'https://proxy.example' },
  ])('with %j is from this site', async (headers) => {
    expect((await call(server, { Host, ...headers })).body).toEqual({ result: 2 });
  });

  test.each([
    { Origin: 'https://elsewhere.example' },
    { Origin: 'http://localhost:3000' },
    { Origin: 'http://localhost:7070.elsewhere.example' },
    { Origin: 'null' },
    { 'Sec-Fetch-Site': 'cross-site' },
    { 'Sec-Fetch-Site': 'cross-site', Origin: 'http://localhost:7070' },
    { 'Sec-Fetch-Site': 'cross-site', Authorization: 'Bearer made-up' },
  ])('with %j may only GET, even under --no-auth', async (headers) => {
    for (const target of [server, open]) {
      expectError(await call(target, { Host, ...headers }), 403, FORBIDDEN);
      const listing = await send(target, 'GET /routines', undefined, { Host, ...headers });
      expect(listing.status).toBe(200);
      expect(listing.headers).not.toHaveProperty('access-control-allow-origin');
    }
  });
});
