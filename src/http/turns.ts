// Keeps the pipelined requests of one connection in order.
//
// Node starts them in order, but ends their bodies some ticks later, so one with a shorter body, or none, could overtake.
import type { IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';

/** Runs `act` once the requests ahead have acted: at once, unless they are pipelined. `act` must not throw. */
export type Turn = (act: () => void) => void;

interface Place {
  act: (() => void) | undefined;
}

const lines = new WeakMap<Socket, Place[]>();

/** Take it as soon as the request starts, and use it once. Until then, the later requests of its connection wait. */
export function takeTurn({ socket }: IncomingMessage): Turn {
  const line = lines.get(socket) ?? [];
  if (line.length === 0) lines.set(socket, line);
  const place: Place = { act: undefined };
  line.push(place);
  return (act) => {
    place.act = act;
    while (line[0]?.act) line.shift()!.act!();
  };
}
