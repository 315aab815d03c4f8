// Answers the requests that never reach a route, because Node's HTTP parser gave up on them.
import { maxHeaderSize, STATUS_CODES } from 'node:http';
import type { Socket } from 'node:net';
import { ERRORS, Failure } from '../model/errors.js';
import { JSON_TYPE, responseOn } from './replies.js';

const LINGER_MS = 1000;

function failureFor({ code }: { code?: string }): Failure {
  if (code === 'HPE_HEADER_OVERFLOW') {
    return new Failure('too-large', `the URL and headers are longer than ${maxHeaderSize} bytes`, { hint: 'use POST' });
  }
  if (code === 'ERR_HTTP_REQUEST_TIMEOUT')
    return new Failure('request-timeout', 'the request did not arrive within --client-timeout');
  const hint = code === 'HPE_INVALID_URL' ? 'percent-encode spaces and characters beyond ASCII' : undefined;
  return new Failure('bad-request', 'the request is not well-formed HTTP', { hint });
}

export function answerClientError(error: { code?: string }, socket: Socket): void {
  if (socket.writableEnded) return;
  const inProgress = responseOn(socket);
  // Writing into the middle of a reply would corrupt it.
  // An earlier request that is whole may be running, and must not be told that it did not run.
  if (!socket.writable || inProgress?.headersSent || inProgress?.req.complete) return void socket.destroy();
  const { code, body } = failureFor(error);
  const { status } = ERRORS[code];
  const headers = [
    `Content-Type: ${JSON_TYPE}`,
    'Cache-Control: no-store',
    `Content-Length: ${Buffer.byteLength(body)}`,
  ];
  socket.end([`HTTP/1.1 ${status} ${STATUS_CODES[status]}`, ...headers, 'Connection: close', '', body].join('\r\n'));
  // Closing at once, with bytes unread, would reset the connection and lose the answer.
  setTimeout(() => socket.destroy(), LINGER_MS).unref();
}
