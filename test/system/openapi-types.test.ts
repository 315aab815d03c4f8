// The OpenAPI document in the hands of other tools: a validator, a type generator and a JSON Schema checker.
import { Validator } from '@seriousme/openapi-schema-validator';
import Ajv from 'ajv/dist/2020.js';
import openapiTypescript, { astToString } from 'openapi-typescript';
import { beforeAll, expect, test } from 'vitest';
import { serve } from '../support/server.js';
import { rejected, typeErrors } from '../support/typescript.js';
import { send } from '../support/wire.js';
import { fixture, workspace } from '../support/workspace.js';

const HEADERS = { authorization: 'Bearer open-sesame' };
const servers = {};
const documents = {};
beforeAll(async () => {
  [servers.bundled, servers.own] = await Promise.all([
    serve(),
    serve([fixture('client')], { env: { ROUTINED_TOKEN: 'open-sesame' } }),
  ]);
  for (const [name, server] of Object.entries(servers)) {
    documents[name] = (await send(server, 'GET /openapi.json', undefined, HEADERS)).body;
  }
});

test.each(['bundled', 'own'])('the %s document is valid', async (name) => {
  expect(await new Validator().validate(structuredClone(documents[name]))).toEqual({ valid: true });
  expect(documents[name].security).toEqual(name === 'own' ? [{ token: [] }] : undefined);
});

/** Each routine's right arguments, then its wrong ones. */
const CALLS = {
  bundled: {
    'libm.pow': [
      ['[2, 3]', '{ x: 2, y: 3 }', '[{ float: "NaN" }, 1]'],
      ['[2]', '[2, 3, 4]', '["2", 3]', '{ x: 2 }', '{ x: 2, y: 3, z: 4 }', '{ x: true, y: 3 }', '[{ float: "a" }, 1]'],
    ],
    'libm.frexp': [['[8]'], ['{ x: 8, exponent: 1 }']],
    'blas.ddot': [
      ['[[1], [2]]', '{ x: [1], y: [2] }'],
      ['[1, 2]', '{ x: ["a"], y: [2] }'],
    ],
    'lapack.dgesv': [
      ['{ a: [[2]], b: [4] }', '[[[2]], [4]]'],
      ['{ a: [2], b: [4] }', '[[4], [[2]]]'],
    ],
  },
  own: {
    'client.same_long': [
      ['[1]', '{ n: { integer: "1" } }'],
      ['[null]', '[{ integer: 1 }]'],
    ],
    'client.same_atom': [
      ['[null]', '["a"]', '{ a: { instance: 7 } }'],
      ['[true]', '[[1]]'],
    ],
    'client.fputs': [['["a", { opaque: "h" }]'], ['[{ opaque: "h" }, "a"]', '["a", null]', '{ text: "a", stream: 1 }']],
    'client.matrix': [['[[[1, 2]]]'], ['[[1, 2]]']],
    'client.maybe': [
      ['[1, null]', '[1, 2]', '{ n: 1 }'],
      ['[]', '[1, 2, 3]', '[1, "a"]', '{ extra: 1 }'],
    ],
    'client.tmpfile': [['[]', '{}'], ['{ x: 1 }']],
  },
};

const USES = {
  bundled: `const exponent: number = call('libm.frexp', [8]).out.exponent;\n${rejected(["call('libm.pow', [2, 3]).out;"])}`,
  own: `const stream = call('client.tmpfile', []).result;
    if (stream) call('client.fclose', { stream });\n${rejected(["call('client.fclose', { stream });"])}`,
};

async function callErrors(name, code) {
  const main = `
    import type { operations } from './api.mjs';
    type Json<T> = T extends { content: { 'application/json': infer Body } } ? Body : never;
    type Reply<T> = T extends { 200: infer Response } ? Json<Response> : never;
    declare function call<Name extends keyof operations>(
      name: Name, body: Json<operations[Name]['requestBody']>): Reply<operations[Name]['responses']>;
    ${code}`;
  const api = astToString(await openapiTypescript(structuredClone(documents[name])));
  return typeErrors(workspace({ 'api.mts': api, 'main.mts': main }));
}

test.each(['bundled', 'own'])('types made from the %s document take right calls only', async (name) => {
  const calls = (which) =>
    Object.entries(CALLS[name]).flatMap(([routine, cases]) =>
      cases[which].map((args) => `call('${routine}', ${args});`),
    );
  const code = [...calls(0), rejected([...calls(1), "call('no.such', []);"]), USES[name]];
  expect(await callErrors(name, code.join('\n'))).toEqual([]);
});

test.each([
  ['let a call by position stop before an optional argument', "call('client.maybe', [1]);"],
  ['refuse an argument to a routine that has none', rejected(["call('client.tmpfile', [1]);"])],
])('the types %s', async (_, code) => expect(await callErrors('own', code)).toEqual([]));

const HUGE = { integer: '9007199254740993' };
test.each(
  [
    ['bundled', 'POST /call/libm.frexp', [48], 200],
    ['bundled', 'POST /call/libm.pow', [0, -1], 200],
    ['bundled', 'GET /call/libm.hypot?x=3&y=4', undefined, 200],
    ['bundled', 'POST /call/lapack.dgesvd', [[[3], [4]]], 200],
    ['bundled', 'POST /call/lapack.dgesv', [[[0]], [1]], 422],
    ['bundled', 'GET /routines', undefined, 200],
    ['bundled', 'GET /', undefined, 200],
    ['bundled', 'GET /readyz', undefined, 200],
    ['own', 'POST /call/client.same_long', [HUGE], 200],
    ['own', 'POST /call/client.same_long', [2.5], 200],
    ['own', 'POST /call/client.same_long', ['a'], 422],
    ['own', 'POST /call/client.same_atom', [{ instance: 7 }], 200],
    ['own', 'POST /call/client.matrix', [[[1, { float: 'NaN' }]]], 200],
    ['own', 'POST /call/client.maybe', [1], 200],
    ['own', 'POST /call/client.strtol', ['1'], 200],
    ['own', 'POST /call/client.strdup', ['a'], 200],
    ['own', 'POST /call/client.tmpfile', [], 200],
    ['own', 'POST /call/client.abort', [], 500],
    ['own', 'POST /map/zero_only', [[0], [HUGE], ['a']], 200, '/map/{name}'],
    ['own', 'PUT /contexts/some-context', undefined, 201, '/contexts/{id}'],
    [
      'own',
      'POST /rpc',
      [{ jsonrpc: '2.0', method: 'split', params: [2.5], id: 1 }, { jsonrpc: '2.0', method: 'none', id: 2 }, 7],
      200,
    ],
  ].map(([name, line, body, status, route]) => ({ name, line, body, status, route })),
)('the reply to $line $body fits its schema', async ({ name, line, body, status, route }) => {
  const reply = await send(servers[name], line, JSON.stringify(body), HEADERS);
  expect(reply.status, reply.text).toBe(status);
  const { paths, components } = documents[name];
  const [method, path] = line.split(/[ ?]/);
  const { responses } = paths[route ?? path][method.toLowerCase()];
  const response = responses[status] ?? responses.default;
  const { content } = response.$ref ? components.responses[response.$ref.split('/').at(-1)] : response;
  const validate = new Ajv({ strict: false }).compile({ ...content['application/json'].schema, components });
  validate(reply.body);
  expect(validate.errors, reply.text.slice(0, 300)).toBeNull();
  expect(validate({ error: 1, routines: 1, status: 1 })).toBe(false);
});
