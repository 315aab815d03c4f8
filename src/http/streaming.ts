// Sends long replies to clients that may read slowly, or not at all.
import type { OutgoingHttpHeaders } from 'node:http';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { FastifyReply } from 'fastify';
import { timerDelay } from '../model/limits.js';
import { onceAnswered } from './bodies.js';
import { JSON_TYPE } from './replies.js';

/** The kernel takes a reply of this size at once, so no client can make the server hold it. */
const BUFFERED_BYTES = 64 * 1024;

export function limitReadingTime(reply: FastifyReply, body: string | Buffer, seconds: number): void {
  if (body.length <= BUFFERED_BYTES) return;
  const timer = setTimeout(() => reply.request.raw.socket.destroy(), timerDelay(seconds));
  onceAnswered(reply, () => clearTimeout(timer));
}

/** Sends JSON as it is made. The client may keep the server waiting for so many seconds in all. */
export async function sendChunks(
  reply: FastifyReply,
  chunks: AsyncIterable<Buffer | string>,
  seconds: number,
): Promise<void> {
  const { raw, statusCode } = reply;
  const { socket } = reply.request.raw;
  // A 204 has no body, and is sent when the work is done.
  const hasBody = statusCode !== 204;
  if (hasBody) reply.header('content-type', JSON_TYPE);
  raw.writeHead(statusCode, reply.hijack().getHeaders() as OutgoingHttpHeaders);
  let patience = timerDelay(seconds);
  let resume: (() => void) | undefined;
  raw.on('drain', () => resume?.());
  onceAnswered(reply, () => resume?.());
  try {
    for await (const chunk of chunks) {
      if (socket.destroyed) return;
      if (hasBody && !raw.write(chunk)) {
        const [start, timer] = [performance.now(), setTimeout(() => socket.destroy(), Math.max(0, patience))];
        await new Promise<void>((resolve) => (resume = resolve));
        clearTimeout(timer);
        patience -= performance.now() - start;
      }
      // A quick client drains within the turn, and would otherwise keep the server to itself.
      await nextTurn();
    }
    raw.end();
  } catch (error) {
    reply.log.error({ err: error }, 'a fault in the service');
    socket.destroy();
  }
}
