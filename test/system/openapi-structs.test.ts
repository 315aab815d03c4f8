// The OpenAPI document of routines with structs, enumerations, bytes and callbacks, in the hands of other tools.
import { Validator } from '@seriousme/openapi-schema-validator';
import Ajv from 'ajv/dist/2020.js';
import openapiTypescript, { astToString } from 'openapi-typescript';
import { expect, test } from 'vitest';
import { serve } from '../support/server.js';
import { rejected, typeErrors } from '../support/typescript.js';
import { fixture, workspace } from '../support/workspace.js';

const server = await serve([fixture('surfaces'), '--workers', '1']);
const { text } = await server.request.get('/openapi.json');
const { paths, components } = JSON.parse(text);
// Ajv passes over a property named __proto__. The test of the docs page runs that routine's example.
const NAMES = Object.keys(paths).flatMap((path) => /^\/call\/all\.(?!keep_names)(.*)/.exec(path)?.[1] ?? []);
/** They take every key $ref for a reference, even within an example. */
const forTools = () => JSON.parse(text.replace(/"\$ref":(?!"#)/g, '"ref":'));

const ajv = new Ajv({ strict: false, ownProperties: true }).addSchema({ $id: 'api', components });
const fits = (schema, value) => ajv.validate(JSON.parse(JSON.stringify(schema).replaceAll('"#/', '"api#/')), value);
const json = ({ content }) => content['application/json'];
const operationsOf = (name) => paths[`/call/all.${name}`];

test('the document is valid, and has a component for each struct and enumeration', async () => {
  expect(await new Validator().validate(forTools())).toEqual({ valid: true });
  expect(Object.keys(components.schemas)).toEqual(expect.arrayContaining(['shapes.point', 'all.direction']));
});

test.each(NAMES)('the example of %s runs, and it and its reply fit their schemas', async (name) => {
  const { post, get } = operationsOf(name);
  const { schema, example } = json(post.requestBody);
  expect(fits(schema, example), ajv.errorsText()).toBe(true);
  expect(JSON.stringify(example).length).toBeLessThan(1000);
  const reply = await server.call(`all.${name}`, example);
  expect([reply.status, reply.body.warnings], reply.text).toEqual([200, undefined]);
  expect(fits(json(post.responses[200]).schema, reply.body), reply.text).toBe(true);
  if (!get) return;

  const query = new URLSearchParams();
  for (const parameter of get.parameters.filter((each) => each.in === 'query')) {
    const { schema, example } = parameter.content ? json(parameter) : parameter;
    for (const value of [example, schema.default]) expect(value === undefined || fits(schema, value)).toBe(true);
    if (example !== undefined) query.set(parameter.name, parameter.content ? JSON.stringify(example) : example);
  }
  expect((await server.request.get(`/call/all.${name}?${query}`)).text).toBe(reply.text);
});

/** Each routine's right arguments, then its wrong ones. */
const CALLS = {
  both: [
    ['[false]', '{"a": true, "b": false}'],
    ['[1]', '[true, null]'],
  ],
  way_number: [
    ['["forward"]', '[-1]'],
    ['["up"]', '[5]'],
  ],
  way_name: [['[5]'], []],
  twice_complex: [
    ['[2]', '[{"re": {"float": "NaN"}, "im": 1}]'],
    ['[{"re": 1}]', '[[1, 2]]'],
  ],
  reverse: [['[{"hex": "00"}]', '[{"base64": "AA=="}]', '[[0, 255]]'], ['["AA=="]']],
  swap_small: [
    ['[{"a": 1}]', '{"s": {"a": 1, "b": 2}}'],
    ['[{"b": 1}]', '[{"a": 1, "c": 2}]', '[{"a": 1, "b": null}]'],
  ],
  corners: [
    ['[{"name": "", "corners": []}]'],
    ['[{"name": "", "count": 0, "corners": []}]', '[{"name": "", "corners": null}]'],
  ],
  primes: [['[false]'], []],
  origin_if: [['[false]'], []],
  is_null: [['[]', '[null]'], ['[0]']],
  keep_cube: [['[[[["forward"]]]]'], ['[[["forward"]]]']],
  apply: [['[{"f": "triple"}, 1]'], ['[{"f": 1}, 1]']],
};

test.each(Object.entries(CALLS))('the schemas of %s agree with the server', async (name, [right, wrong]) => {
  const { requestBody, responses } = operationsOf(name).post;
  for (const body of [...right, ...wrong]) {
    const reply = await server.call(name, body);
    const isRight = right.includes(body);
    expect([reply.ok, fits(json(requestBody).schema, JSON.parse(body))], body).toEqual([isRight, isRight]);
    if (isRight) expect(fits(json(responses[200]).schema, reply.body), reply.text).toBe(true);
  }
});

test('types made from the document take right calls only', async () => {
  const calls = (which) =>
    Object.entries(CALLS).flatMap(([name, cases]) => cases[which].map((args) => `call('all.${name}', ${args});`));
  const main = `
    import type { components, operations } from './api.mjs';
    type Json<T> = T extends { content: { 'application/json': infer Body } } ? Body : never;
    type Reply<T> = T extends { 200: infer Response } ? Json<Response> : never;
    declare function call<Name extends keyof operations>(
      name: Name, body: Json<operations[Name]['requestBody']>): Reply<operations[Name]['responses']>;
    const point: components['schemas']['shapes.point'] = call('all.midpoint', [{ x: 0, y: 0 }, { x: 1, y: 1 }]).result;
    const b: number = call('all.swap_small', [{ a: 1 }]).result.b;
    const digits: string = call('all.reverse', [{ text: 'a' }]).out.base64.base64;
    ${calls(0).join('\n')}
    ${rejected([...calls(1), "call('all.origin_if', [true]).result.x;"])}`;
  const api = astToString(await openapiTypescript(forTools()));
  expect(typeErrors(workspace({ 'api.mts': api, 'main.mts': main }))).toEqual([]);
});
