// Sends replies and errors, and logs each failure once. The log gets codes and names, never what a caller wrote.
import type { ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { FastifyReply } from 'fastify';
import { type Answer, type ErrorCode, ERRORS, Failure } from '../model/errors.js';
import type { Routine } from '../model/routine.js';

export const JSON_TYPE = 'application/json; charset=utf-8';

const HEADERS: Partial<Record<ErrorCode, Record<string, string>>> = {
  unauthorized: { 'www-authenticate': 'Bearer' },
  'not-pure': { allow: 'POST' },
  overloaded: { 'retry-after': '1' },
};

export function logOutcome(
  { request, log }: FastifyReply,
  { code, ran }: Omit<Answer, 'body'>,
  routine?: Routine,
): void {
  if (!code && log.level !== 'debug' && log.level !== 'trace') return;
  const facts = {
    requestId: request.id,
    method: request.method,
    route: request.routeOptions.url,
    routine: routine?.name,
  };
  if (!code) return log.debug(facts, 'call succeeded');
  if (facts.route === '/readyz') return; // Probes repeat, and the cause has a line of its own.
  const { status, summary } = ERRORS[code];
  log[status >= 500 ? 'error' : 'warn']({ ...facts, status, code, ran }, summary);
}

export function sendAnswer(reply: FastifyReply, answer: Answer, routine?: Routine): void {
  const { code, body } = answer;
  if (code) reply.code(ERRORS[code].status).headers({ 'cache-control': 'no-store', ...HEADERS[code] });
  logOutcome(reply, answer, routine);
  reply.header('content-type', JSON_TYPE).send(body);
}

/** Any error as one of the catalogue's. */
export function sendError(reply: FastifyReply, error: unknown): void {
  if (error instanceof Failure) return sendAnswer(reply, error.answer);
  const { statusCode = 500 } = error as { statusCode?: number };
  if (statusCode < 500) return sendError(reply, new Failure('bad-request', 'the URL or a header is malformed'));
  reply.log.error({ err: error }, 'a fault in the service');
  sendError(reply, new Failure('internal', 'the service met a fault of its own; the log has more', { ran: true }));
}

/** Calls the listener once the reply is sent or its client has gone. A pipelined reply that has no socket yet hears nothing of that itself. */
export function onceAnswered({ raw, request }: FastifyReply, listener: () => void): void {
  const { socket } = request.raw;
  if (socket.destroyed) return queueMicrotask(listener);
  function once(): void {
    raw.off('close', once);
    socket.off('close', once);
    listener();
  }
  raw.on('close', once);
  socket.setMaxListeners(0).on('close', once);
}

/** The response that a connection is making or sending, which Node keeps in a field of its own. */
export function responseOn(socket: Socket): ServerResponse | undefined {
  return (socket as { _httpMessage?: ServerResponse | null })._httpMessage ?? undefined;
}
