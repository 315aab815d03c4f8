// Receives request bodies, within the limits on one body and on all that are held at once.
import type { IncomingHttpHeaders } from 'node:http';
import type { FastifyReply } from 'fastify';
import { Failure } from '../model/errors.js';
import { MEGABYTE } from '../model/limits.js';
import { toUtf8 } from '../formats/json/body.js';
import { onceAnswered } from './replies.js';
import { enqueueRequest } from './pipelining.js';

const JSON_LIKE =
  /^\s*(?:application\/(?:[\w.-]+\+)?json(?:-rpc)?|text\/(?:plain|json)|application\/x-www-form-urlencoded)?\s*(?:;|$)/i;
/** Bodies up to this size are bounded by --max-queue alone, so that large ones cannot crowd them out. */
const SMALL_BYTES = 16 * 1024;
const BODIES_HELD = 8;
const FEWEST_BYTES_HELD = 64 * MEGABYTE;
const EMPTY = Buffer.alloc(0);

function unsupportedType(headers: IncomingHttpHeaders): Failure | undefined {
  const { 'content-type': type, 'content-encoding': encoding } = headers;
  if (type !== undefined && type !== 'application/json' && !JSON_LIKE.test(type)) {
    return new Failure('unsupported-media-type', 'the body must be JSON', {
      hint: 'send Content-Type: application/json',
    });
  }
  if (encoding !== undefined && encoding.toLowerCase() !== 'identity') {
    return new Failure('unsupported-media-type', 'a body with a Content-Encoding is not read', {
      hint: 'send it uncompressed',
    });
  }
  return undefined;
}

export class Bodies {
  private held = 0;
  private readonly limit: number;
  private readonly heldLimit: number;

  constructor(private readonly maxBody: number) {
    this.limit = Math.floor(maxBody * MEGABYTE);
    this.heldLimit = Math.max(BODIES_HELD * this.limit, FEWEST_BYTES_HELD);
  }

  /**
   * Hands on the body as UTF-8 in the order of its connection's requests, and any error, that of `onBody` too, to
   * `onError`. The rest of a body that is refused is read and dropped, so that the client hears why.
   */
  receive(reply: FastifyReply, onBody: (body: Buffer) => void, onError: (error: unknown) => void): void {
    const { raw } = reply.request;
    const { headers } = raw;
    const promised = Number(headers['content-length'] ?? this.limit);
    const refusal = unsupportedType(headers) ?? (promised > this.limit ? this.tooLarge() : undefined);
    if (refusal) return onError(refusal);
    const runInOrder = enqueueRequest(raw);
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
    const onEnd = (): void => runInOrder(handOn);
    function handOn(): void {
      try {
        onBody(toUtf8(length === body.length ? body : body.subarray(0, length), headers['content-type']));
      } catch (error) {
        onError(error);
      }
    }
    function refuse(failure: Failure): void {
      raw.off('data', onData).off('end', onEnd);
      body = EMPTY;
      runInOrder(() => onError(failure));
    }
    // If the client goes before the end, neither is called, and there is no one to answer.
    raw.on('data', onData).on('end', onEnd);
  }

  /** `use` starts in that order too. If the body were awaited, a later request could overtake it. */
  read<T>(reply: FastifyReply, use: (body: Buffer) => Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => this.receive(reply, (body) => resolve(use(body)), reject));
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
