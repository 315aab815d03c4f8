// The examples that the docs page offers, sent as the page sends them.
import { expect, test } from 'vitest';
import { serve } from '../support/server.js';

const server = await serve(['routines.d']);
const { paths } = (await server.request.get('/openapi.json')).body;
const { routines } = (await server.request.get('/routines')).body;
const operations = routines.map(({ name }) => ({ name, ...paths[`/call/${encodeURIComponent(name)}`] }));

function queryOf(parameters) {
  const pairs = parameters
    .filter((parameter) => parameter.in === 'query')
    .map(({ name, content, example }) => [
      name,
      content ? JSON.stringify(content['application/json'].example) : example,
    ])
    .filter(([, value]) => value !== undefined);
  return pairs.map((pair) => pair.map(encodeURIComponent).join('=')).join('&');
}

/** A NaN or an infinity is a valid reply, but it teaches nothing of what the routine does. */
function isClean({ status, body, text }) {
  return status === 200 && !body.warnings && !body.errno && !/NaN|Infinity/.test(text);
}

test('every bundled routine has an example that runs by POST', async () => {
  expect(operations.length).toBeGreaterThan(300);
  const faults = [];
  for (const { name, post } of operations) {
    const { example } = post.requestBody.content['application/json'];
    const reply = example && (await server.call(name, example));
    if (!reply || !isClean(reply)) faults.push(`${name} ${JSON.stringify(example)}: ${reply?.text}`);
  }
  expect(faults).toEqual([]);
});

test('the example of every PURE routine runs by GET', async () => {
  const faults = [];
  for (const { name, get } of operations.filter((each) => each.get)) {
    const route = `/call/${name}?${queryOf(get.parameters)}`;
    const reply = await server.request.get(route);
    if (!isClean(reply)) faults.push(`${route}: ${reply.text}`);
  }
  expect(faults).toEqual([]);
});
