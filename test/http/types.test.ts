// Booleans, characters, members, bytes, structs and callbacks in queries, on the command line and in descriptions.
import { describe, expect, test } from 'vitest';
import { cli, serve } from '../support/server.js';
import { send } from '../support/wire.js';
import { fixture } from '../support/workspace.js';

const folder = fixture('surfaces');
const server = await serve([folder, '--workers', '1']);
const get = async (route) => (await send(server, `GET ${route}`)).body;

describe('a query', () => {
  test.each([
    ['both?a=true&b=false', { result: false }],
    ['both?a=true', { result: true }],
    ['next_letter?c=1', { result: '2' }],
    ['next_letter?c=+', { result: '!' }],
    ['next_letter?c=', { result: '\x01' }],
    ['shout?text=a+b', { out: { text: 'A B' } }],
    ['way_number?way=Forward', { result: -1 }],
    ['way_number?way=+1', { result: 1 }],
    ['same_wide?w=8070450532247928833', { result: 'vast' }],
    ['same_wide?w={"integer":"8070450532247928833"}', { result: 'vast' }],
    ['twice?f=triple&x=2', { result: 18 }],
    ['twice_complex?z=-.5', { result: { re: -1, im: 0 } }],
    ['twice_complex?z={"re":+.5,+"im":1e+2}', { result: { re: 1, im: 200 } }],
    ['reverse?in={"base64":"%2B%2B%2B%2B"}', { out: { base64: { base64: btoa('\xbe\xef\xfb') } } }],
    ['reverse?in={"text":"2e+a"}', { out: { base64: { base64: btoa('a e2') } } }],
    ['reverse?in=[1,2]', { out: { base64: { base64: btoa('\x02\x01') } } }],
    ['midpoint?a={"x":0,"y":2}&b={"x":1,"y":4}', { result: { x: 0.5, y: 3 } }],
    ['keep_cube?v=[[["forward",1]]]', { out: { v: [[['forward', 'backward']]] } }],
  ])('%s', async (route, reply) => expect(await get(`/call/${route}`)).toMatchObject(reply));

  test.each([
    ['both?a=yes', 'type-mismatch', /must be true or false/],
    ['both?a=1', 'type-mismatch', /true or false/],
    ['way_number?way=up', 'out-of-range', /forward.*backward/],
    ['twice_complex?z=1+2i', 'type-mismatch', /"re": 1/],
    ['reverse?in=abc', 'type-mismatch', /"hex"/],
    ['swap_small?s=a', 'type-mismatch', /a JSON object/],
    ['scaled?x=1&factor=null', 'type-mismatch', /factor/],
  ])('%s is refused', async (route, code, message) => {
    const { error } = await get(`/call/${route}`);
    expect(error).toMatchObject({ code, message: expect.stringMatching(message) });
    expect(error.hint ?? '').not.toMatch(/quotes/);
  });
});

describe.each([
  ['with no server', ['--routines', folder]],
  ['at --url', ['--url', server.url]],
])('routined call %s', (_, where) => {
  test.each([
    ['way_number forward', { result: -1 }],
    ['twice triple x=2', { result: 18 }],
    ['shout 12a', { out: { text: '12A' } }],
    ['reverse {"text":"a=b"}', { out: { base64: { base64: btoa('b=a') } } }],
    ['swap_small {"a":2}', { result: { a: 7, b: 2 } }],
    ['midpoint {"a":{},"b":{}}', { error: { hint: 'write a={} b={}' } }],
    ['twice_complex [1,2]', { error: { hint: expect.stringContaining('one complex number') } }],
  ])('%s', (line, reply) => {
    expect(JSON.parse(cli(['call', ...where, ...line.split(' ')]).stdout)).toMatchObject(reply);
  });
});

describe('/routines', () => {
  const first = async (name) => (await get(`/routines/${name}`)).parameters[0];

  const definitionOf = async (name) => {
    const { parameters, types } = await get(`/routines/${name}`);
    return types[parameters[0].definition];
  };

  test('gives the fields of a struct, without the fixed ones', async () => {
    const float = (name) => ({ name, type: 'DOUBLE-FLOAT', form: 'number', optional: false });
    const { parameters, types } = await get('/routines/corners');
    const definition = expect.stringMatching(/\.polygon$/);
    expect(parameters).toEqual([
      { name: 'shape', type: 'polygon', form: 'record', direction: 'in', optional: false, definition },
    ]);
    const { fields } = types[parameters[0].definition];
    expect(fields).toEqual([
      { name: 'name', type: 'CHAR', form: 'text', sizes: [8], optional: false },
      {
        name: 'corners',
        type: 'point',
        form: 'list',
        sizes: ['count'],
        optional: false,
        definition: expect.any(String),
      },
    ]);
    expect(types[fields[1].definition].fields).toEqual(['x', 'y'].map(float));
    expect((await get('/routines')).types).toMatchObject(types);
  });

  test('gives members, and what a callback takes', async () => {
    expect((await definitionOf('same_wide')).members).toEqual([
      { name: 'narrow', value: 1 },
      { name: 'vast', value: { integer: String(0x7000000000000001n) } },
    ]);
    expect((await definitionOf('twice')).callback).toEqual({
      parameters: ['DOUBLE-FLOAT', 'POINTER'],
      result: 'DOUBLE-FLOAT',
    });
  });

  test('gives each default as a caller would send it', async () => {
    for (const [name, others] of [['truth'], ['next_letter'], ['vast_number'], ['is_null'], ['twice', { x: 1 }]]) {
      const parameter = await first(name);
      const sent = await server.call(name, { ...others, [parameter.name]: parameter.default });
      expect(parameter).toHaveProperty('default');
      expect([sent.status, sent.text]).toEqual([200, (await server.call(name, { ...others })).text]);
    }
  });
});
