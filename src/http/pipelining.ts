// Keeps the pipelined requests of one connection in order.
//
// Node starts them in order, but ends their bodies some ticks later, so one with a shorter body, or none, could overtake.
import type { IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';

/** Runs `act` once the requests ahead have acted: at once, unless they are pipelined. `act` must not throw. */
export type RunInOrder = (act: () => void) => void;

interface Entry {
  act: (() => void) | undefined;
}

const queues = new WeakMap<Socket, Entry[]>();

/** Call it as the request starts, and use its result once. Until then, the later requests of its connection wait. */
export function enqueueRequest({ socket }: IncomingMessage): RunInOrder {
  const queue = queues.get(socket) ?? [];
  if (queue.length === 0) queues.set(socket, queue);
  const entry: Entry = { act: undefined };
  queue.push(entry);
  return (act) => {
    entry.act = act;
    while (queue[0]?.act) queue.shift()!.act!();
  };
}
