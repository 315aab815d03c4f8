// Sends one call by every route, since each must give the same answer.
import { beforeAll, expect, test } from 'vitest';
import { BATCH_ROUTES, post } from '../support/batches.js';
import { serve } from '../support/server.js';
import { send } from '../support/wire.js';
import { fixture } from '../support/workspace.js';

/** The server leaves a longer body for the worker to check. */
const PAST_CHECKING = ' '.repeat(64 * 1024);

export const gives = (result, ...warnings) => ({ result, ...(warnings.length > 0 && { warnings }) });
export const sets = (out, result = null) => ({ result, out });
export const refused = (code, argument = undefined, message = '') => ({
  error: { code, ...(argument && { argument }), message: expect.stringContaining(message), ran: false },
});
export const failed = (code) => ({ error: { code, ran: true } });

function queryOf(args) {
  const spell = (value) => encodeURIComponent(typeof value === 'string' ? value : JSON.stringify(value));
  return Object.entries(args)
    .map(([name, value]) => `${name}=${spell(value)}`)
    .join('&');
}

export const serveTypes = (name, flags = []) => serveFixture(`types/${name}`, flags);

/** Serves test/fixtures/NAME. The object is filled in before the first test. */
export function serveFixture(name, flags = []) {
  const server = {};
  beforeAll(async () => {
    Object.assign(server, await serve([fixture(name), '--workers', '1', ...flags]));
    const { routines } = (await send(server, 'GET /routines')).body;
    server.pure = new Set(routines.filter(({ traits }) => traits.pure).map(({ name }) => name.split('.')[1]));
  });
  return server;
}

async function repliesTo(server, routine, args, byGet) {
  const text = JSON.stringify(args);
  const replies = {
    call: (await post(server, `/call/${routine}`, text)).body,
    long: (await post(server, `/call/${routine}`, text + PAST_CHECKING)).body,
  };
  // The second row finds whatever the first has left behind.
  for (const { name, run } of BATCH_ROUTES)
    [replies[name], replies[`${name} again`]] = await run(server, routine, [args, args]);
  if (byGet) replies.get = (await send(server, `GET /call/${routine}?${queryOf(args)}`)).body;
  return replies;
}

/** One test for each `[routine, arguments, reply]`. A PURE routine's successes by name also go by GET. */
export function testCalls(server, cases) {
  for (const [routine, args, wanted] of cases) {
    test(`${routine} ${JSON.stringify(args).slice(0, 100)}`, async () => {
      const byGet = server.pure.has(routine) && !wanted.error && !Array.isArray(args);
      for (const [route, reply] of Object.entries(await repliesTo(server, routine, args, byGet))) {
        const seen = { ...reply, warnings: reply.warnings?.map(({ code }) => code) };
        if (wanted.error) expect(seen, `${route}: ${JSON.stringify(reply)}`).toMatchObject(wanted);
        else expect(seen, route).toEqual(wanted);
      }
    });
  }
}
