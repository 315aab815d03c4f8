// What a caller is told of a routine that is declared, but has no function on this machine.
import { beforeAll, expect, test } from 'vitest';
import { cli, serve } from '../support/server.js';
import { workspace } from '../support/workspace.js';
import { block, resultOf, unary } from './check.js';

let folder, server;
beforeAll(async () => {
  folder = workspace({
    'a.rul': [
      block('lapack', '(library |liblapack.so.399| optional)', unary('dgesv'), unary('sqrt')),
      block('mine', '(library |/no/such/folder/libmine.so| |./private/libspare.so| optional)', unary('secret')),
      block('present', unary('sqrt')),
      '(rule-block user (uses lapack mine present)) (end-block)',
      '(entry-block planner (uses present)) (library |./libplanner.so| optional) (end-block)',
      '(entry-block uncompiled) (end-block)',
    ].join('\n'),
  });
  server = await serve([folder]);
});

const rpc = (method) => ({ jsonrpc: '2.0', id: 1, method, params: [1] });
const WAYS = {
  '/call': async (name) => (await server.call(name, [1])).body.error,
  'GET /call': async (name) => (await server.request.get(`/call/${name}?x=1`)).body.error,
  '/map': async (name) => (await server.post(`/map/${name}`, [[1]])).body.error,
  '/rpc': async (name) => (await server.post('/rpc', rpc(name))).body.error.data,
  'a batch on /rpc': async (name) => (await server.post('/rpc', Array(200).fill(rpc(name)))).body.at(-1).error.data,
  '/routines': async (name) => (await server.request.get(`/routines/${name}`)).body.error,
  'routined call': (name) => JSON.parse(cli(['call', '--routines', folder, name, '1']).stdout).error,
};

const NO_LAPACK = {
  code: 'unknown-routine',
  message: expect.stringContaining('liblapack.so.399'),
  hint: expect.stringContaining('liblapack3'),
  ran: false,
};

test.each(Object.keys(WAYS))('%s names the library and its package', async (way) => {
  expect(await WAYS[way]('dgesv')).toMatchObject(NO_LAPACK);
});

test.each(['DGESV', 'lapack.dgesv', 'user.dgesv', 'lapack.sqrt'])('so does a call to %s', async (name) => {
  const { status, body } = await server.call(name, [1]);
  expect({ status, ...body.error }).toMatchObject({ status: 404, ...NO_LAPACK });
});

test('a library is named without its folder', async () => {
  const { text } = await server.call('user.secret', [1]);
  expect(text).toContain('libmine.so or libspare.so');
  expect(text).not.toContain('/');
});

test.each([
  ['planner', 'libplanner.so'],
  ['uncompiled', '--library'],
  ['uncompiled.uncompiled', '--library'],
  ['present.dgesv', 'no routine is named'],
  ['lapack.secret', 'no routine is named'],
])('%s is unknown, and the error says %s', async (name, text) => {
  expect(await server.call(name, [1])).toMatchObject({ status: 404, text: expect.stringContaining(text) });
});

test.each(['sqrt', 'user.sqrt', 'planner.sqrt'])('%s still means the routine that is served', async (name) => {
  expect(await resultOf(server, name, [9])).toBe(3);
});
