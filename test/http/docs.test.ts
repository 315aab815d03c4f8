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
