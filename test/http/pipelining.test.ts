// Requests in one write reach a context in their order, whatever their routes and however their bodies are framed.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { openContext } from '../support/contexts.js';
import { serve } from '../support/server.js';
import { connect } from '../support/wire.js';
import { workspace } from '../support/workspace.js';

const server = await serve([
  workspace({
    'count.c': 'long tick(void) { static long count; return ++count; }',
    'count.rul': `(declaration-block count) (library |./libcount.so|)
      (external-routine tick (pure) (returns long)) (end-block)`,
  }),
  '--max-body',
  '1',
]);

const sized = (body) => `Content-Length: ${body.length}\r\n\r\n${body}`;
const chunked = (...chunks) =>
  `Transfer-Encoding: chunked\r\n\r\n${[...chunks, ''].map((chunk) => `${chunk.length.toString(16)}\r\n${chunk}\r\n`).join('')}`;
const RPC = '{"jsonrpc":"2.0","method":"tick","id":1}';
const NONE = '\r\n';

/** Each calls `tick` once. */
const TICKS = [
  ['GET /call/tick', NONE],
  ['POST /call/tick', NONE],
  ['POST /call/tick', sized('')],
  ['POST /call/tick', sized('[]')],
  ['POST /call/tick', chunked()],
  ['POST /call/tick', chunked('[', ']')],
  ['POST /map/tick', sized('[[]]')],
  ['POST /map/tick', chunked('[[', ']]')],
  ['POST /rpc', sized(RPC)],
  ['POST /rpc', chunked('[', RPC, ']')],
];
const LONG_TICKS = [
  ['POST /call/tick', sized('[]'.padStart(300_000))],
  ['POST /rpc', chunked(RPC.padStart(20_000))],
];
const REFUSED = [
  ['GET /call/absent', NONE],
  ['POST /map/absent', sized('[[]]')],
  ['POST /call/tick', sized('[')],
  ['POST /call/tick', `Content-Type: text/html\r\n${sized('[]')}`],
];

/** Gives each reply's count, or else its status. */
async function outcomes(id, requests) {
  const texts = requests.map(
    ([line, rest]) => `${line} HTTP/1.1\r\nHost: localhost\r\nRoutine-Context: ${id}\r\n${rest}`,
  );
  const socket = connect(server);
  socket.write(`${texts.join('')}GET /healthz HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n`);
  const replies = Buffer.concat(await socket.toArray())
    .toString()
    .split(/(?=HTTP\/1\.1 \d{3} )/);
  return replies.slice(0, -1).map((reply) => Number(/"result":(\d+)/.exec(reply)?.[1] ?? reply.slice(9, 12)));
}

test('calls of any mix run in order, and one that is refused holds up none', async () => {
  const own = await openContext(server);
  const mixes = fc.array(fc.constantFrom(...TICKS, ...LONG_TICKS, ...REFUSED), { minLength: 2 });
  const pairs = TICKS.flatMap((first) => TICKS.map((second) => [first, second]));
  for (const requests of [...pairs, ...fc.sample(mixes, { seed: 1995, numRuns: 40 })]) {
    let count = await own.value('tick');
    const ran = (await outcomes(own.id, requests)).filter((_, at) => !REFUSED.includes(requests[at]));
    expect(ran, requests.map(([line]) => line).join()).toEqual(ran.map(() => ++count));
  }
});

test('a body that is cut off at --max-body holds up none', async () => {
  const own = await openContext(server);
  expect(await outcomes(own.id, [['POST /call/tick', chunked(' '.repeat(2 ** 20), '[]')], TICKS[0]])).toEqual([413, 1]);
});

test.each([
  ['no body', NONE],
  ['a body', chunked('{}')],
])('calls come between a PUT and a DELETE with %s', async (_, rest) => {
  const id = 'in-one-write';
  const [put, end] = [`PUT /contexts/${id}`, `DELETE /contexts/${id}`].map((line) => [line, rest]);
  for (const tick of [TICKS[0], TICKS[1], TICKS[6]]) {
    expect(await outcomes(id, [tick, put, tick, end, tick])).toEqual([410, 201, 1, 204, 410]);
  }
});
