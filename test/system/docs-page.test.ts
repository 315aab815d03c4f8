// The docs page, in the headless Chromium found on PATH.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { chromium } from 'playwright-core';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { serve, until } from '../support/server.js';
import { workspace } from '../support/workspace.js';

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
  await page.locator(`[data-path="/call/${name}"]`).click();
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
