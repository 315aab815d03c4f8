// Calls to `act` in the faults fixture, with the record that the routine itself keeps of each run.
import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'vitest';
import { until } from './server.js';
import { send } from './wire.js';
import { workspace } from './workspace.js';

export function ledger(server) {
  const file = path.join(workspace({ ledger: '' }), 'ledger');
  const gate = `${file}.gate`;
  const runs = () =>
    [...fs.readFileSync(file, 'utf8').matchAll(/(\d+) (\d+)\n/g)].map(([, n, pid]) => ({ n: +n, pid: +pid }));
  const calls = [];

  function act(action = '') {
    const n = calls.length;
    const sent = send(server, 'POST /call/act', JSON.stringify([file, n, action]));
    calls.push(sent.then((reply) => ({ n, action, ...reply })));
    return calls[n];
  }

  /** Resolves once the routine is running. By default it runs until `release`. */
  async function hold(action = gate) {
    const n = calls.length;
    const reply = act(action);
    // A test that kills the server never reads this reply.
    reply.catch(() => {});
    const { pid } = await until(() => runs().find((run) => run.n === n));
    return { pid, reply };
  }

  /** Each call but those `excused` has the right result, and each ran once unless its reply says that it never did. */
  async function audit(excused = (reply) => reply.action !== '' && reply.action !== gate) {
    const replies = await Promise.all(calls);
    const wrong = replies.filter((r) => (r.status === 200 ? r.body.result !== r.n * r.n : !excused(r)));
    expect(wrong.slice(0, 5).map(({ n, text }) => `${n}: ${text}`)).toEqual([]);
    const ran = replies.filter((reply) => reply.body.error?.ran !== false).map(({ n }) => n);
    const recorded = runs().map(({ n }) => n);
    expect(recorded.sort((a, b) => a - b)).toEqual(ran);
  }

  return { file, gate, act, hold, runs, audit, release: () => fs.writeFileSync(gate, '') };
}
