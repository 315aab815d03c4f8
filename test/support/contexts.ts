// Calls in a context, one at a time or queued in a known order.
import { randomUUID } from 'node:crypto';
import path from 'node:path';
import { expect } from 'vitest';
import { send, sendAll } from './wire.js';
import { workspace } from './workspace.js';

/** The default context if there is no id. */
export function context(server, id = undefined) {
  const headers = id === undefined ? {} : { 'routine-context': id };
  const request = (line, body) => [line, body === undefined ? '' : JSON.stringify(body), headers];
  const call = (name, ...args) => send(server, ...request(`POST /call/${name}`, args));
  async function answer(name, ...args) {
    const reply = await call(name, ...args);
    expect(reply.status, `${name}: ${reply.text}`).toBe(200);
    return reply.body;
  }
  return {
    id,
    request,
    call,
    answer,
    value: async (name, ...args) => (await answer(name, ...args)).result,
    /** A call for `pipeline`. */
    step: (name, ...args) => request(`POST /call/${name}`, args),
    put: () => send(server, `PUT /contexts/${id}`),
    end: () => send(server, `DELETE /contexts/${id}`),
  };
}

export async function openContext(server, id = randomUUID()) {
  const opened = context(server, id);
  const reply = await opened.put();
  expect(reply.status, reply.text).toBe(201);
  return opened;
}

/** The path of a file that does not exist yet. */
export const newGate = () => path.join(workspace(), 'gate');

/** Writes every request to one connection before reading a reply, which fixes their order of arrival. */
export async function pipeline(server, requests) {
  const text = await sendAll(server, requests);
  return text.split(/(?=HTTP\/1\.1 \d{3} )/).map((reply) => {
    const json = /[[{].*[\]}]/s.exec(reply.slice(reply.indexOf('\r\n\r\n')));
    return { status: Number(reply.slice(9, 12)), body: json ? JSON.parse(json[0]) : undefined };
  });
}

/** A reply's error code, else its result, else its status. */
export const outcome = ({ status, body }) => body?.error?.code ?? body?.result ?? status;
