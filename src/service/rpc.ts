// JSON-RPC 2.0, as a door to the way of a call or of a batch.
import { type Answer, ERRORS, Failure } from '../model/errors.js';
import type { Routine } from '../model/routine.js';
import { Char } from '../values/characters.js';
import { JsonReader } from '../values/json-reader.js';
import { Batch, type BatchReply } from './batch.js';
import { callChecked } from './call.js';
import type { Caller, Generation } from './generation.js';
import { Offsets } from './offsets.js';
import { type Preparation, scanInSlices } from './pacer.js';
import { RpcBatch } from './rpc-batch.js';
import { INVALID_REQUEST, PARSE_ERROR, readEnvelope, respond } from './rpc-envelope.js';

export interface RpcResponse {
  answer: Answer;
  routine?: Routine;
  /** Nothing for a notification. */
  response?: string | Buffer;
}

export type RpcReply = RpcResponse | (BatchReply & { silent: boolean });

/** Bad JSON is answered in the protocol. Any other error about the whole request is thrown on, to be an HTTP error. */
export function respondToBadJson(error: unknown): RpcResponse {
  if (!(error instanceof Failure) || ERRORS[error.code].status !== 400) throw error;
  const answer = error.answer;
  return { answer, response: respond('null', answer, PARSE_ERROR) };
}

async function single(generation: Generation, text: Buffer, caller: Caller): Promise<RpcResponse> {
  const { id, method, start, end, problem } = readEnvelope(text, 0);
  const routine = problem ? undefined : generation.table.lookUp(method);
  const answer = routine
    ? await callChecked(generation, routine, text.subarray(start, end), caller)
    : (problem ?? generation.table.whyNot(method)).answer;
  return { answer, routine, response: id === undefined ? undefined : respond(id, answer, problem && INVALID_REQUEST) };
}

function* prepare(generation: Generation, text: Buffer, caller: Caller): Preparation<RpcReply | Promise<RpcReply>> {
  const entries = new Offsets();
  yield* scanInSlices(text, (start) => entries.push(start));
  // An empty array is no batch, and is refused as one bad request.
  if (new JsonReader(text).peek() !== Char.openArray || entries.length === 0) return single(generation, text, caller);
  return yield* new RpcBatch(new Batch(generation, caller), text, entries).submit();
}

export function rpc(generation: Generation, text: Buffer, caller: Caller): Promise<RpcReply> {
  return generation.prepare(generation.lineOf(undefined, caller), prepare(generation, text, caller));
}
