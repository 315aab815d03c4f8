// Receives request bodies, within the limits on one body and on all that are held at once.
import type { FastifyReply, FastifyRequest } from 'fastify';
import { Failure } from '../model/errors.js';
import { MEGABYTE } from '../model/limits.js';
import { CLIENT_GONE } from '../service/call.js';
import { toUtf8 } from '../values/body.js';

const JSON_LIKE =
  /^\s*(?:application\/(?:[\w.-]+\+)?json(?:-rpc)?|text\/(?:plain|json)|application\/x-www-form-urlencoded)?\s*(?:;|$)/i;
/** Bodies up to this size are bounded by --max-queue alone, so that large ones cannot crowd them out. */
const SMALL_BYTES = 16 * 1024;
const BODIES_HELD = 8;
const FEWEST_BYTES_HELD = 64 * MEGABYTE;
const EMPTY = Buffer.alloc(0);

function checkType({ headers }: FastifyRequest): void {
  const { 'content-type': type, 'content-encoding': encoding } = headers;
  if (type !== undefined && type !== 'application/json' && !JSON_LIKE.test(type)) {
    throw new Failure('unsupported-media-type', 'the body must be JSON', {
      hint: 'send Content-Type: application/json',
    });
  }
  if (encoding !== undefined && encoding.toLowerCase() !== 'identity') {
    throw new Failure('unsupported-media-type', 'a body with a Content-Encoding is not read', {
      hint: 'send it uncompressed',
    });
  }
}

export class Bodies {
  private held = 0;
  private readonly limit: number;
  private readonly heldLimit: number;

  constructor(private readonly maxBody: number) {
    this.limit = Math.floor(maxBody * MEGABYTE);
    this.heldLimit = Math.max(BODIES_HELD * this.limit, FEWEST_BYTES_HELD);
  }

  /** Gives the body as UTF-8. The rest of one that is refused is read and dropped, so that the client hears why. */
  read(request: FastifyRequest, reply: FastifyReply): Promise<Buffer> {
    return new Promise((resolve, reject) => {
      const { raw, headers } = request;
      checkType(request);
      const promised = Number(headers['content-length'] ?? this.limit);
      if (promised > this.limit) throw this.tooLarge();
      let body: Buffer = EMPTY;
      let length = 0;
      let charged = 0;
      const onData = (chunk: Buffer): void => {
        const total = length + chunk.length;
        if (total > this.limit) return refuse(this.tooLarge());
        if (total > SMALL_BYTES) {
          if (this.held + total - charged > this.heldLimit) return refuse(this.crowded());
          if (charged === 0) onceAnswered(reply, () => (this.held -= charged));
          this.held += total - charged;
          charged = total;
        }
        // Past the first chunk, room is made for the whole body. Its pages cost nothing until they are filled.
        if (length === 0) body = chunk;
        else {
          if (total > body.length)
            body = grown(body, length, total > SMALL_BYTES ? promised : Math.min(promised, SMALL_BYTES));
          body.set(chunk, length);
        }
        length = total;
      };
      const onEnd = (): void => {
        try {
          resolve(toUtf8(length === body.length ? body : body.subarray(0, length), headers['content-type']));
        } catch (error) {
          reject(error instanceof Error ? error : new Error(String(error)));
        }
      };
      function refuse(failure: Failure): void {
        raw.off('data', onData).off('end', onEnd);
        body = EMPTY;
        reject(failure);
      }
      raw.on('data', onData).on('end', onEnd);
      raw.on('error', () => refuse(CLIENT_GONE));
    });
  }

  private tooLarge(): Failure {
    return new Failure('too-large', `the body is larger than ${this.maxBody} MB (--max-body)`);
  }

  private crowded(): Failure {
    return new Failure(
      'overloaded',
      `waiting requests hold ${this.heldLimit / MEGABYTE} MB already, all that --max-body and --max-queue allow`,
    );
  }
}

function grown(body: Buffer, filled: number, length: number): Buffer {
  const larger = Buffer.allocUnsafe(length);
  body.copy(larger, 0, 0, filled);
  return larger;
}

/** Also when the client goes. A pipelined reply that has no socket yet hears nothing of that itself. */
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
