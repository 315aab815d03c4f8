// A client for routined. It needs only `fetch`, and imports nothing of the server.
import { parseExactly } from './decode.js';
import { encodeArguments } from './encode.js';
import { patientFetch } from './patient-fetch.js';
import { type Reply, type RoutineError, toError, toReply } from './replies.js';
import type { Arguments, Value } from './values.js';

export type { Argument, Arguments, Atom, Complex, EncodedBytes, Handle, Instance, Struct, Value } from './values.js';
export { type ErrorFields, type Reply, RoutineError, type Warning } from './replies.js';

export interface ClientOptions {
  token?: string;
  /** Turns the first warning into an error. */
  strict?: boolean;
  /** How often an overloaded request is sent again. The default is 2. */
  retries?: number;
}

export interface CallOptions {
  strict?: boolean;
  signal?: AbortSignal;
}

function pause(milliseconds: number, signal: AbortSignal | undefined): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(end, milliseconds);
    function end(): void {
      clearTimeout(timer);
      signal?.removeEventListener('abort', end);
      resolve();
    }
    signal?.addEventListener('abort', end);
  });
}

function parse(text: string): unknown {
  try {
    return parseExactly(text);
  } catch {
    return undefined;
  }
}

/** Whether a successful answer is the service's. A proxy or another server may answer 200 too. */
function isAnswerTo(path: string, json: unknown): json is object {
  if (typeof json !== 'object' || json === null) return false;
  if (path.startsWith('call/')) return 'result' in json;
  return Array.isArray(json) === path.startsWith('map/');
}

abstract class Caller {
  protected constructor(
    protected readonly url: string,
    protected readonly options: ClientOptions,
    private readonly contextId?: string,
  ) {}

  /** Throws a RoutineError. The type parameters are the caller's word, and are not checked. */
  async call<Result = Value, Out = Record<string, Value>>(
    name: string,
    given: Arguments = [],
    options?: CallOptions,
  ): Promise<Reply<Result, Out>> {
    const json = await this.send('POST', `call/${encodeURIComponent(name)}`, encodeArguments(given), options);
    return toReply(json) as Reply<Result, Out>;
  }

  /** A row that fails gives a RoutineError in its place. Only a failure of the whole request throws. */
  async map<Result = Value, Out = Record<string, Value>>(
    name: string,
    rows: readonly Arguments[],
    options?: CallOptions,
  ): Promise<(Reply<Result, Out> | RoutineError)[]> {
    const json = await this.send(
      'POST',
      `map/${encodeURIComponent(name)}`,
      `[${rows.map(encodeArguments).join(',')}]`,
      options,
    );
    return (json as object[]).map((row) => ('error' in row ? toError(row) : (toReply(row) as Reply<Result, Out>)));
  }

  protected async send(
    method: string,
    path: string,
    body?: string,
    { strict = this.options.strict, signal }: CallOptions = {},
  ): Promise<object> {
    const { token, retries = 2 } = this.options;
    const headers = {
      ...(body !== undefined && { 'content-type': 'application/json' }),
      ...(token && { authorization: `Bearer ${token}` }),
      ...(strict && { prefer: 'handling=strict' }),
      ...(this.contextId !== undefined && { 'routine-context': this.contextId }),
    };
    const url = `${this.url.replace(/\/$/, '')}/${path}`;
    for (let attempt = 0; ; attempt++) {
      const response = await patientFetch(url, { method, headers, body, signal });
      const json = response.status === 204 ? {} : parse(await response.text());
      if (response.ok && isAnswerTo(path, json)) return json;
      const error = toError(json, response.status);
      if (error.code !== 'overloaded' || error.ran || attempt >= retries) throw error;
      // Spread out, so that the clients that were refused together do not come back together.
      await pause(1000 * (Number(response.headers.get('retry-after')) || 1) * (1 + Math.random() / 2), signal);
    }
  }
}

/** A worker process of one's own, where native state lasts. */
export class Context extends Caller {
  constructor(
    url: string,
    options: ClientOptions,
    readonly id: string,
  ) {
    super(url, options, id);
  }

  /** Opens it, afresh if it has gone. */
  async open(): Promise<this> {
    await this.send('PUT', `contexts/${encodeURIComponent(this.id)}`);
    return this;
  }

  async close(): Promise<void> {
    await this.send('DELETE', `contexts/${encodeURIComponent(this.id)}`);
  }
}

export class Client extends Caller {
  constructor(url = 'http://localhost:7070', options: ClientOptions = {}) {
    super(url, options);
  }

  openContext(id: string = crypto.randomUUID()): Promise<Context> {
    return new Context(this.url, this.options, id).open();
  }
}
