// Clients that cost little, since they share the cores with the server that they measure.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import http from 'node:http';
import net from 'node:net';
import type { Server } from './servers.js';
import type { LargeWork, SmallWork } from './workloads.js';

interface Hammered {
  latencies: number[];
  rate: number;
}

interface Posted {
  milliseconds: number;
  verify: () => void;
}

/** Sends one small request over and over on each connection, and checks every answer. Gives the latencies in ms. */
export async function hammer(
  { port }: Server,
  { route, body, answer }: SmallWork,
  connections: number,
  seconds: number,
): Promise<Hammered> {
  const head = `POST ${route} HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\nContent-Length: ${body.length}`;
  const request = Buffer.from(`${head}\r\n\r\n${body}`);
  const latencies: number[] = [];
  const start = performance.now();
  const sockets = Array.from({ length: connections }, () => {
    let [sentAt, received] = [start, ''];
    const buffer = Buffer.alloc(4096);
    /** Returning false would pause the socket. */
    function callback(length: number): boolean {
      received += buffer.toString('latin1', 0, length);
      if (!received.endsWith('}')) return true;
      assert(received.endsWith(answer), received);
      const now = performance.now();
      latencies.push(now - sentAt);
      [sentAt, received] = [now, ''];
      if (now - start < seconds * 1000) socket.write(request);
      else socket.destroy();
      return true;
    }
    const socket = net.connect({ host: '127.0.0.1', port, noDelay: true, onread: { buffer, callback } });
    socket.write(request);
    return socket;
  });
  await Promise.all(sockets.map((socket) => once(socket, 'close')));
  return { latencies, rate: (1000 * latencies.length) / (performance.now() - start) };
}

const agent = new http.Agent({ keepAlive: true });

/** Sends one large request. The answer is checked when the caller asks, so that checking is never timed. */
export async function post({ port }: Server, { route, body, type, check }: LargeWork): Promise<Posted> {
  const start = performance.now();
  const headers = { 'content-type': type };
  const [response] = (await once(
    http.request({ host: '127.0.0.1', port, path: route, method: 'POST', headers, agent }).end(body),
    'response',
  )) as [http.IncomingMessage];
  const chunks: Buffer[] = [];
  await once(
    response.on('data', (chunk: Buffer) => chunks.push(chunk)),
    'end',
  );
  return { milliseconds: performance.now() - start, verify: () => check(Buffer.concat(chunks)) };
}
