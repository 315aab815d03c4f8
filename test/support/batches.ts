// Maps and JSON-RPC batches behind one interface, since each promise about rows holds for both.
import { expect } from 'vitest';
import { send } from './wire.js';

/** A notification if there is no id. */
export const rpcCall = (method, params = undefined, id = undefined) => ({ jsonrpc: '2.0', method, params, id });

export const post = (server, route, body, headers = {}) =>
  send(server, `POST ${route}`, typeof body === 'string' ? body : JSON.stringify(body), headers);

/** A row's error code, else its result. */
export const rowOutcome = (reply) => reply.error?.code ?? reply.result;

function batchRoute(name, encode, decode) {
  async function run(server, routine, rows, headers = {}) {
    const { status, body, text } = await post(server, ...encode(routine, rows), headers);
    expect(status, text.slice(0, 300)).toBe(200);
    expect(body.length).toBe(rows.length);
    return decode(body);
  }
  const outcomes = async (...args) => (await run(...args)).map(rowOutcome);
  return { name, encode, decode, run, outcomes };
}

export const BATCH_ROUTES = [
  batchRoute(
    'map',
    (routine, rows) => [`/map/${routine}`, JSON.stringify(rows)],
    (replies) => replies,
  ),
  batchRoute(
    'rpc',
    (routine, rows) => ['/rpc', JSON.stringify(rows.map((row, id) => rpcCall(routine, row, id)))],
    (responses) => {
      expect(responses.findIndex(({ id }, at) => id !== at)).toBe(-1);
      return responses.map(({ result, error }) => result ?? { error: error.data });
    },
  ),
];
