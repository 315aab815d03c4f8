// Listens, keeps an eye on the connections, and stops without failing a request that is on its way.
import type { Server } from 'node:http';
import net, { type AddressInfo, type Socket } from 'node:net';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { SetupError } from '../model/errors.js';
import { timerDelay } from '../model/limits.js';
import { responseOn } from './replies.js';

/** A proxy may be just about to use a connection that looks idle, and could not retry a POST that it lost. */
const IDLE_GRACE_MS = 1000;
const POLL_MS = 20;
const MOST_ACCEPT_TURNS = 1000;

const LISTEN_PROBLEMS: Record<string, string> = {
  EADDRINUSE: 'the port is in use; choose another with --port',
  EACCES: 'this user may not use that port; choose one above 1023 with --port',
  EADDRNOTAVAIL: 'this machine does not have that address; see --host',
};

export class Listener {
  /** For each connection, the bytes that had left it when it was last seen with more waiting. */
  private readonly connections = new Map<Socket, number | undefined>();

  constructor(
    private readonly server: Server,
    clientTimeout: number,
  ) {
    server.on('connection', (socket: Socket) => {
      this.connections.set(socket, undefined);
      socket.on('close', () => this.connections.delete(socket));
    });
    setInterval(() => this.cutStalled(), timerDelay(clientTimeout)).unref();
  }

  /** Gives the URL. */
  async listen(host: string, port: number): Promise<string> {
    await new Promise<void>((resolve, reject) => {
      // The handler stays, since an error in accepting one connection must not end the server.
      this.server.on('error', ({ code = '' }: NodeJS.ErrnoException) => {
        reject(new SetupError(`cannot listen on ${host}:${port}: ${LISTEN_PROBLEMS[code] ?? code}`));
      });
      this.server.listen({ host, port, backlog: 4096 }, resolve);
    });
    const { address, family, port: chosen } = this.server.address() as AddressInfo;
    return `http://${family === 'IPv6' ? `[${address}]` : address}:${chosen}`;
  }

  /** Resolves when every connection has ended. The time limits of calls and clients bound that. */
  async stop(): Promise<void> {
    await this.takePendingConnections();
    // The HTTP server's own close would drop idle connections at once, and replies that are not yet read.
    net.Server.prototype.close.call(this.server);
    this.server.prependListener('request', (_, response) => response.setHeader('connection', 'close'));
    const [start, lastBusy] = [performance.now(), new Map<Socket, number>()];
    for (; this.connections.size > 0; await sleep(POLL_MS)) {
      for (const socket of this.connections.keys()) {
        const response = responseOn(socket);
        if (response?.headersSent === false) response.setHeader('connection', 'close');
        if (response) lastBusy.set(socket, performance.now());
        else if (performance.now() - (lastBusy.get(socket) ?? start) > IDLE_GRACE_MS) socket.destroy();
      }
    }
  }

  /** Closing a listener resets the connections that the kernel has made but Node has not yet taken, one a turn. */
  private async takePendingConnections(): Promise<void> {
    let arrived = true;
    this.server.on('connection', () => (arrived = true));
    for (let turn = 0; arrived && turn < MOST_ACCEPT_TURNS; turn++) {
      arrived = false;
      await nextTurn();
      await nextTurn();
    }
  }

  /** Catches a client that piles up short replies unread. Long ones have a time limit each. */
  private cutStalled(): void {
    for (const [socket, before] of this.connections) {
      const sent = socket.writableLength > 0 ? socket.bytesWritten - socket.writableLength : undefined;
      if (sent !== undefined && sent === before) socket.destroy();
      else this.connections.set(socket, sent);
    }
  }
}
