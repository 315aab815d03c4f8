// Listens, and stops listening without failing a request that is on its way.
import type { Server } from 'node:http';
import net, { type AddressInfo } from 'node:net';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import type { FastifyInstance } from 'fastify';
import { SetupError } from '../model/errors.js';
import { timerDelay } from '../model/limits.js';

/** A proxy may be just about to use a connection that looks idle, and could not retry a POST that it lost. */
const IDLE_GRACE_MS = 1000;
const POLL_MS = 20;
const MOST_ACCEPT_TURNS = 1000;

const LISTEN_PROBLEMS: Record<string, string> = {
  EADDRINUSE: 'the port is in use; choose another with --port',
  EACCES: 'this user may not use that port; choose one above 1023 with --port',
  EADDRNOTAVAIL: 'this machine does not have that address; see --host',
};

/** Gives the URL. */
export async function listen({ server }: FastifyInstance, host: string, port: number): Promise<string> {
  await new Promise<void>((resolve, reject) => {
    server.once('error', ({ code = '' }: NodeJS.ErrnoException) => {
      reject(new SetupError(`cannot listen on ${host}:${port}: ${LISTEN_PROBLEMS[code] ?? code}`));
    });
    server.listen({ host, port, backlog: 4096 }, resolve);
  });
  const { address, family, port: chosen } = server.address() as AddressInfo;
  return `http://${family === 'IPv6' ? `[${address}]` : address}:${chosen}`;
}

/** Closing a listener resets the connections that the kernel has made but Node has not yet taken, one a turn. */
async function takePendingConnections(server: Server): Promise<void> {
  let arrived = true;
  server.on('connection', () => (arrived = true));
  for (let turn = 0; arrived && turn < MOST_ACCEPT_TURNS; turn++) {
    arrived = false;
    await nextTurn();
    await nextTurn();
  }
}

/** Resolves when every connection has ended. Those still open after `patience` seconds are cut. */
export async function stopListening({ server }: FastifyInstance, patience: number): Promise<void> {
  await takePendingConnections(server);
  let isClosed = false;
  // The HTTP server's own close would drop idle connections at once.
  net.Server.prototype.close.call(server, () => (isClosed = true));
  server.prependListener('request', (_, response) => response.setHeader('connection', 'close'));
  const start = performance.now();
  while (!isClosed) {
    await sleep(POLL_MS);
    const waited = performance.now() - start;
    if (waited > IDLE_GRACE_MS) server.closeIdleConnections();
    if (waited > IDLE_GRACE_MS + timerDelay(patience)) server.closeAllConnections();
  }
}
