// The docs page, in the headless Chromium found on PATH.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { chromium } from 'playwright-core';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { serve, until } from '../support/server.js';
import { fixture, workspace } from '../support/workspace.js';

const MARKUP = 'a*b*c <x> <img src="missing.png"> [link](missing)';
const folder = workspace({
  tokens: 'first\n',
  'own.rul': `(declaration-block own) (library |libm.so.6|)
    (external-routine sqrt (doc |Summary: ${MARKUP}| |More: ${MARKUP}| |Example: {"x": 4}|)
      (accepts <x> double-float) (returns double-float))
    (end-block own)`,
});
const tokenFile = path.join(folder, 'tokens');
const bundled = await serve(['routines.d', '--workers', '1']);
const guarded = await serve([folder, '--workers', '1', '--token-file', tokenFile]);
const typed = await serve([fixture('surfaces'), '--workers', '1']);

/** Each means something to JavaScript, Immutable.js, JSON Schema or a URL. */
const NAMES =
  `constructor __proto__ $ref $$ref toString toJSON hasOwnProperty length size entries properties required allOf
  example default type x-a a.b a/b a~1b a%20b a&b=c a#b? é`.split(/\s+/);
const KEYS = NAMES.map((name) => name.toLowerCase());
const BLOCKS = ['constructor', '__proto__', '$ref', 'length', 'a~1%20#?'];
const valuesFrom = (first) => Object.fromEntries(KEYS.map((key, index) => [key, first + index]));
const EXAMPLE = { ...valuesFrom(100), by: 1 };
const eachName = (write, separator = ' ') => NAMES.map(write).join(separator);
const oddlyNamed = await serve([
  workspace({
    'odd.c': `void bump(${eachName((_, i) => `int *p${i}`, ', ')}, int by) { ${eachName((_, i) => `*p${i} += by;`)} }
      int twice(int x) { return 2 * x; }`,
    'odd.rul': `(declaration-block odd) (library |./libodd.so|)
      (external-routine bump (pure) (doc |Example: ${JSON.stringify(EXAMPLE)}|)
        (accepts ${eachName((name) => `<${name}> int by reference read-write`)} <by> int))
      (end-block)
      ${BLOCKS.map(
        (name) => `(declaration-block |${name}|) (library |./libodd.so|)
          (external-routine |${name}| (alias-for twice) (accepts <${name}> int) (returns int)) (end-block)`,
      ).join('\n')}`,
  }),
  '--workers',
  '1',
]);

const browser = await chromium.launch({
  executablePath: execFileSync('sh', ['-c', 'command -v chromium'], { encoding: 'utf8' }).trim(),
  args: ['--disable-gpu', '--disable-quic', '--disable-background-networking', '--disable-component-update'],
});
afterAll(() => browser.close());

/** The test fails if the page throws, or so much as tries to reach another origin. */
async function open(server, route) {
  const page = await browser.newPage();
  page.setDefaultTimeout(20_000);
  const faults = [];
  page.on('request', (request) => request.url().startsWith(`${server.url}/`) || faults.push(request.url()));
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('console', (message) => /Content Security Policy/i.test(message.text()) && faults.push(message.text()));
  onTestFinished(async () => {
    await page.close();
    expect(faults).toEqual([]);
  });
  await page.goto(server.url + route);
  return page;
}

const rowsOf = (page) =>
  page.locator('.opblock-summary-path').evaluateAll((rows) => rows.map((row) => row.dataset.path));

async function expand(page, name) {
  await page.getByRole('searchbox').fill(name);
  await page.locator(`[data-path="/call/${encodeURIComponent(name)}"]`).click();
  await page.locator('textarea').waitFor();
}

async function expectReply(page, text) {
  await page.getByRole('button', { name: 'Execute' }).click();
  await expect.poll(() => page.locator('.reply').allTextContents(), { timeout: 20_000 }).toEqual([text]);
}

async function giveToken(page, token) {
  await page.getByLabel('This server needs a token').fill(token);
  await page.keyboard.press('Enter');
}

test('blocks start shut, and a search finds routines by name and by summary, each once', async () => {
  const page = await open(bundled, '/docs?from=test');
  await page.locator('[data-tag="libm"]').waitFor();
  expect(await rowsOf(page)).toEqual([]);
  const finds = async (phrase) => {
    await page.getByRole('searchbox').fill(phrase);
    return expect.poll(() => rowsOf(page), { timeout: 20_000 });
  };
  await (await finds('DDOT')).toEqual(['/call/blas.ddot']);
  await (await finds('solves tridiagonal')).toContain('/call/lapack.dptsv');
  await (await finds('sin')).toSatisfy((rows) => rows[0] === '/call/libm.sin');
  await (await finds('no such words')).toEqual([]);
  expect(await page.getByRole('status').textContent()).toBe('0 found');
});

test('an example runs as it stands, and a reply is shown as it was sent', async () => {
  const page = await open(bundled, '/docs/');
  await expand(page, 'blas.ddot');
  await expectReply(page, '{"result":32.0}');
  await page.locator('textarea').fill('[[1], [2.0]]');
  await expectReply(page, '{"result":2.0}');
});

test('the address of a routine opens it', async () => {
  const page = await open(bundled, '/docs#/libm/libm.acosh');
  expect(await page.locator('textarea').inputValue()).toBe('{"x": 2}');
});

test('parameters and outputs of any name are shown, and reach the routine', async () => {
  const page = await open(oddlyNamed, '/docs#/odd/odd.bump');
  const reply = JSON.stringify({ result: null, out: valuesFrom(101) });
  expect(Object.entries(JSON.parse(await page.locator('textarea').inputValue()))).toEqual(Object.entries(EXAMPLE));
  expect(Object.keys(JSON.parse(await page.locator('[data-code="200"] .example').textContent()).out)).toEqual(KEYS);
  await expectReply(page, reply);

  const [, link] = /answers GET (\S+)/.exec(await page.locator('.opblock-description').textContent());
  const values = Object.values(EXAMPLE);
  expect((await oddlyNamed.request.get(link.replaceAll('…', () => values.shift()))).text).toBe(reply);

  for (const [part, rows] of [
    ['.opblock-section-request-body', '.json-schema-2020-12-property'],
    ['[data-code="200"]:has(.model-example)', '.json-schema-2020-12-property--required'],
  ]) {
    await page.locator(part).getByRole('tab', { name: 'Schema' }).click();
    await page.locator(part).getByRole('button', { name: 'Expand all' }).first().click();
    const titles = page.locator(`${part} ${rows} > * > .json-schema-2020-12-head .json-schema-2020-12__title`);
    await expect.poll(() => titles.allTextContents(), { timeout: 20_000 }).toEqual(expect.arrayContaining(KEYS));
  }
});

test('blocks and routines of any name are found, and run their examples', async () => {
  const page = await open(oddlyNamed, '/docs');
  for (const name of BLOCKS) {
    await expand(page, `${name}.${name}`);
    expect(await page.locator('textarea').inputValue()).toBe(`{"${name}": 2}`);
    await expectReply(page, '{"result":4}');
  }
});

test('components of any name are followed, to fields of any name at any depth', async () => {
  const api = (await oddlyNamed.request.get('/openapi.json')).body;
  const fields = (schema) => ({ type: 'object', properties: Object.fromEntries(KEYS.map((key) => [key, schema])) });
  const nested = (key, schema) => ({ type: 'object', properties: { [key]: schema } });
  const component = (name) => ({ $ref: `#/components/schemas/${name}` });
  api.components.schemas = {
    ...api.components.schemas,
    ['__proto__']: nested('$ref', component('a~1b%20c')),
    'a/b c': nested('properties', component('constructor')),
    constructor: fields({ type: 'integer' }),
  };
  api.paths['/call/odd.bump'].post.responses[200].content['application/json'].schema = component('__proto__');
  const page = await open(oddlyNamed, '/docs#/odd/odd.bump');
  await page.route('**/openapi.json', (route) => route.fulfill({ json: api }));
  await page.reload();
  const sample = JSON.parse(await page.locator('[data-code="200"] .example').textContent());
  expect(Object.keys(sample.$ref.properties)).toEqual(KEYS);
});

test('routines with structs, members, bytes, defaults and callbacks run their examples', async () => {
  const page = await open(typed, '/docs');
  for (const [name, reply] of [
    ['midpoint', '{"result":{"x":1.25,"y":2.5}}'],
    ['way_number', '{"result":-1}'],
    ['reverse', `{"result":null,"out":{"base64":{"base64":"${btoa('cba')}"}}}`],
    ['truth', '{"result":false}'],
    ['twice_complex', '{"result":{"re":2.0,"im":4.0}}'],
    ['apply', '{"result":6.0}'],
  ]) {
    await expand(page, `all.${name}`);
    await expectReply(page, reply);
  }
});

test('fields and members of any name are shown with their defaults, and reach the routine', async () => {
  const page = await open(typed, '/docs#/all/all.keep_names');
  const sent = '{"constructor":2,"__proto__":{"x":2,"y":3},"$ref":"constructor"}';
  const reply =
    '{"result":null,"out":{"v":{"constructor":2,"__proto__":{"x":2.0,"y":3.0},"$ref":"constructor","default":5,"properties":"$ref"}}}';
  const names = Object.keys(JSON.parse(reply).out.v);
  expect((await page.locator('textarea').inputValue()).replaceAll(' ', '')).toBe(`{"v":${sent}}`);
  expect(Object.keys(JSON.parse(await page.locator('[data-code="200"] .example').textContent()).out.v)).toEqual(names);
  await expectReply(page, reply);

  const [, link] = /answers GET (\S+)/.exec(await page.locator('.opblock-description').textContent());
  expect((await typed.request.get(link.replace('…', encodeURIComponent(sent)))).text).toBe(reply);

  const body = page.locator('.opblock-section-request-body');
  await body.getByRole('tab', { name: 'Schema' }).click();
  await body.getByRole('button', { name: 'Expand all' }).first().click();
  const titles = body.locator('.json-schema-2020-12__title');
  await expect.poll(() => titles.allTextContents(), { timeout: 20_000 }).toEqual(expect.arrayContaining(names));
  expect(await body.textContent()).toContain('The default is "$ref".');
  expect(await page.locator('.opblock.is-open').textContent()).not.toContain('\ue000');
});

test('the page asks for the token until it is right, calls with it, and keeps DOC text as text', async () => {
  const page = await open(guarded, '/docs');
  for (const wrong of ['wrong', 'wrong ☃']) {
    await giveToken(page, wrong);
    await page.getByRole('alert').waitFor();
    expect(await page.content()).not.toContain('own.sqrt');
  }
  await giveToken(page, 'first');
  await expand(page, 'own.sqrt');
  await expectReply(page, '{"result":2.0}');
  const text = await page.locator('.opblock').textContent();
  for (const line of ['Summary', 'More']) expect(text).toContain(`${line}: ${MARKUP}`);

  fs.writeFileSync(tokenFile, 'second\n');
  guarded.child.kill('SIGHUP');
  await until(async () => (await guarded.request.get('/routines').auth('second', { type: 'bearer' })).ok);
  await page.getByRole('button', { name: 'Execute' }).click();
  await giveToken(page, 'second');
  await expectReply(page, '{"result":2.0}');
});
