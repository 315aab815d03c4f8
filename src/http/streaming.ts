// Sends long replies to clients that may read slowly, or not at all.
import type { FastifyReply } from 'fastify';
import { timerDelay } from '../model/limits.js';
import { onceAnswered } from './bodies.js';

/** The kernel takes a reply of this size at once, so no client can make the server hold it. */
const BUFFERED_BYTES = 64 * 1024;

export function limitReadingTime(reply: FastifyReply, body: string | Buffer, seconds: number): void {
  if (body.length <= BUFFERED_BYTES) return;
  const timer = setTimeout(() => reply.request.raw.socket.destroy(), timerDelay(seconds));
  onceAnswered(reply, () => clearTimeout(timer));
}
