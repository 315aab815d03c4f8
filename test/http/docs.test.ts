import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { expectError } from '../support/errors.js';
import { cli, serve, until } from '../support/server.js';
import { workspace } from '../support/workspace.js';

const declare = (name) => `(declaration-block maths) (library |libm.so.6|)
  (external-routine ${name} (doc |A root.| |Example: {"x": 64}|) (accepts <x> double-float) (returns double-float))
  (end-block maths)`;
const folder = workspace({ 'maths.rul': declare('sqrt') });
const server = await serve([folder, '--workers', '1']);

test.each(['/docs', '/docs/', '/docs?a=b', '/docs?a=/', '/docs/?a=b'])(
  '%s links to files that exist',
  async (route) => {
    const { text, headers } = await server.request
      .get(route)
      .expect('content-type', /^text\/html/)
      .expect(200);
    expect(headers['content-security-policy']).toContain("default-src 'self'");
    const links = [...text.matchAll(/(?:href|src)="([^"]+)"/g)].map(([, link]) => new URL(link, server.url + route));
    expect(links.length).toBeGreaterThan(3);
    for (const { origin, pathname } of links) {
      expect(origin).toBe(new URL(server.url).origin);
      await server.request.head(pathname).expect(200);
    }
  },
);

test('/ links to the page', async () => {
  expect((await server.request.get('/')).body.links.docs).toBe('/docs');
});

test.each([
  ['get', '/docs/missing', 404, 'not-found'],
  ['get', '/docs/static/missing.js', 404, 'not-found'],
  ['get', '/docs/static/%00', 400, 'bad-request'],
  ['post', '/docs', 405, 'method-not-allowed'],
])('%s %s is an error of the usual shape', async (method, route, status, code) => {
  expectError(await server.request[method](route), status, { code });
});

test('a range beyond the end of a file is an error of the usual shape', async () => {
  const reply = await server.request.get('/docs/static/index.css').set('range', 'bytes=99999-');
  expectError(reply, 400, { code: 'bad-request' });
});

test('an Example line replaces the generated example', async () => {
  const { paths } = (await server.request.get('/openapi.json')).body;
  expect(paths['/call/maths.sqrt'].post.requestBody.content['application/json'].example).toEqual({ x: 64 });
});

test('the document keeps any name, and gives a query parameter only its own example', async () => {
  const names = ['constructor', '__proto__', '$ref', 'length', 'properties', 'a.b/c~d'];
  const accepts = names.map((name) => `<${name}> int by reference read-write optional`).join(' ');
  const odd = await serve([
    workspace({
      'odd.rul': `(declaration-block __proto__)
        (external-routine constructor (alias-for getpid) (pure) (accepts ${accepts}))
        (external-routine $ref (alias-for getpid) (pure) (doc |Example: {"LENGTH": 7}|) (accepts ${accepts}))
        (end-block)`,
    }),
    '--workers',
    '1',
  ]);
  const { paths, tags } = (await odd.request.get('/openapi.json')).body;
  expect(tags[0]).toEqual({ name: '__proto__' });
  const { post, get } = paths['/call/__proto__.constructor'];
  const { schema, example } = post.requestBody.content['application/json'];
  const { out } = post.responses[200].content['application/json'].schema.properties;
  for (const keyed of [schema.anyOf[0].properties, example, out.properties]) expect(Object.keys(keyed)).toEqual(names);
  const examples = ({ parameters }) =>
    parameters.filter((each) => 'example' in each).map((each) => [each.name, each.example]);
  expect(examples(get)).toEqual(Object.entries(example));
  expect(examples(paths['/call/__proto__.%24ref'].get)).toEqual([['length', 7]]);
});

test('/docs/json and /docs/yaml are the whole document, also after a reload', async () => {
  const textOf = async (route) => (await server.request.get(route)).text;
  for (const name of ['sqrt', 'cbrt']) {
    await until(async () => (await textOf('/openapi.json')).includes(`/call/maths.${name}`));
    for (const route of ['/docs/json', '/docs/yaml']) expect(await textOf(route)).toBe(await textOf('/openapi.json'));
    if (name === 'cbrt') break;
    fs.writeFileSync(path.join(folder, 'maths.rul'), declare('cbrt'));
    server.child.kill('SIGHUP');
  }
});

test('an example that is no JSON is an error at its line', () => {
  const folder = workspace({
    'a.rul': '(declaration-block a)\n(external-routine sqrt (doc |Example: {x: 2}|))\n(end-block)',
  });
  expect(cli(['check', folder]).stderr).toMatch(/a\.rul:2:\d+: error: this example/);
});
