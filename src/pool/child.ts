// One worker process: starting it, talking to it, and learning how it ended.
import { type ChildProcess, spawn } from 'node:child_process';
import fs from 'node:fs';
import type { Socket } from 'node:net';
import { fileURLToPath } from 'node:url';
import { SetupError } from '../model/errors.js';
import type { Observer } from '../model/events.js';
import { type Limits, MEGABYTE, timerDelay } from '../model/limits.js';
import type { LinkProblem } from '../model/linker.js';
import {
  type Command,
  type Commands,
  decodeMessage,
  encodeMessage,
  INBOX_FD,
  LENGTH_BYTES,
  OUTBOX_FD,
  type CommandReply,
} from '../protocol/messages.js';
import { createSharedFile, SharedMemory } from '../protocol/shared-memory.js';
import { workerEnvironment } from './environment.js';
import type { MemoryKills } from './memory-kills.js';
import { openOutputPipe, type OutputPipe, type OutputRelay } from './output.js';

/** What all the workers of a service have in common. */
export interface Host {
  limits: Limits;
  observe: Observer;
  output: OutputRelay;
  memoryKills: MemoryKills;
}

export interface Exit {
  signal?: string;
  exitCode?: number;
  /** The kernel killed it because the container or the machine had no memory left. */
  outOfMemory?: boolean;
  /** Completes "the worker ...". */
  description: string;
}

export type Response<T> = { value: T } | { problem: LinkProblem };

const MAIN = fileURLToPath(new URL('../worker/main.js', import.meta.url));
const LAUNCHER = fileURLToPath(new URL('../sandbox/main.js', import.meta.url));
// A worker's garbage dies young, so a small nursery costs no time and saves tens of megabytes.
const NODE_FLAGS = ['--expose-gc', '--max-semi-space-size=1', '--v8-pool-size=1', '--no-warnings'];
// With these, the whole way of a row is compiled as one piece, and takes half the time.
const INLINING = [
  ...['size=1000', 'size-cumulative=20000', 'size-absolute=25000'].map((limit) => `--max-inlined-bytecode-${limit}`),
  // Or else code that all routines share would be judged by how large it is for them all, and how seldom they take a branch.
  '--reserve-inline-budget-scale-factor=0',
  '--min-inlining-frequency=0.02',
];
/** That compiling can keep 25 MB of a worker's cap, which a small one cannot spare. */
const FEWEST_MEGABYTES_FOR_INLINING = 1024;
const STREAMS = ['stdout', 'stderr'] as const;
const SHORTEST_LOAD_SECONDS = 5;
/** For the libraries' destructors. */
const EXIT_GRACE_MS = 3000;
const OUTPUT_DRAIN_MS = 1000;
/** Many times the names of all functions of the largest library. */
const LONGEST_REPLY = 128 * MEGABYTE;
const LIMIT_HINTS = [
  ['ENOMEM', 'each reserves gigabytes of address space that it never uses, so lift ulimit -v'],
  ['EMFILE', 'raise ulimit -n'],
] as const;

function operandsFor({ workerMemory, sandbox }: Limits): string[] {
  const inlining = workerMemory < FEWEST_MEGABYTES_FOR_INLINING ? [] : INLINING;
  const worker = [...NODE_FLAGS, ...inlining, MAIN, String(process.pid), String(workerMemory)];
  return sandbox ? ['--v8-pool-size=1', '--no-warnings', LAUNCHER, ...worker] : worker;
}

function withCure(problem: string): string {
  const [, cure] = LIMIT_HINTS.find(([code]) => problem.includes(code)) ?? [];
  return cure ? `${problem}; ${cure}` : problem;
}

/** Nothing if a library has written into the channel. */
function replyIn(frame: Buffer): CommandReply | undefined {
  try {
    const reply = decodeMessage(frame) as CommandReply;
    return 'value' in reply || typeof reply.refusal === 'string' ? reply : undefined;
  } catch {
    return undefined;
  }
}

export class Child {
  readonly memory: SharedMemory;
  readonly ended: Promise<Exit>;
  /** Hears whatever the worker writes. */
  onData: (chunk: Buffer) => void = () => undefined;
  private readonly process: ChildProcess;
  private readonly outputs: OutputPipe[] = [];
  private readonly inbox: Socket | undefined;
  private readonly outbox: Socket | undefined;
  private readonly earlierMemoryKills: number;
  private wasKilled = false;

  constructor(private readonly host: Host) {
    this.earlierMemoryKills = host.memoryKills.count;
    let fd: number | undefined;
    let memory: SharedMemory | undefined;
    try {
      fd = createSharedFile();
      this.memory = memory = new SharedMemory(fd);
      while (this.outputs.length < STREAMS.length) this.outputs.push(openOutputPipe());
      this.process = spawn(process.execPath, operandsFor(host.limits), {
        stdio: ['ignore', ...this.outputs.map((pipe) => pipe.fd), 'pipe', 'pipe', fd],
        env: workerEnvironment(host.limits.sandbox),
        // In a group of its own, Ctrl-C does not reach it, and its children can be ended with it.
        detached: true,
      });
    } catch (error) {
      memory?.close();
      for (const { source } of this.outputs) source.destroy();
      throw new SetupError(withCure(`cannot start a worker: ${(error as Error).message}`));
    } finally {
      for (const each of [fd, ...this.outputs.map((pipe) => pipe.fd)]) if (each !== undefined) fs.closeSync(each);
    }
    this.ended = new Promise((resolve) => {
      this.process.on('error', (error: NodeJS.ErrnoException) =>
        resolve({ description: withCure(`could not start (${error.code})`) }),
      );
      this.process.on('exit', (exitCode, signal) => {
        this.killGroup();
        resolve(this.exitOf(exitCode, signal));
      });
    });
    // There are no streams if the system had no descriptors for them.
    const sockets = (this.process.stdio as (Socket | undefined)[] | undefined) ?? [];
    this.inbox = sockets[INBOX_FD]?.on('error', () => this.endSoon());
    this.outbox = sockets[OUTBOX_FD]?.on('error', () => this.endSoon());
    this.outbox?.on('data', (chunk: Buffer) => this.onData(chunk)).on('end', () => this.endSoon());
    STREAMS.forEach((stream, index) => host.output.attach(this.outputs[index]!.source, stream, this.pid));
  }

  get pid(): number | undefined {
    return this.process.pid;
  }

  /** Comes before any command. These are all the libraries that it may open. Gives the reason if it cannot be confined. */
  async confine(libraries: string[]): Promise<string | undefined> {
    const { sandbox } = this.host.limits;
    if (!sandbox) return undefined;
    const response = await this.exchange(encodeMessage({ ...sandbox, libraries }), libraries);
    if ('value' in response) return undefined;
    this.kill();
    const { reason, fatal } = response.problem;
    return fatal ? `the sandbox did not start: ${reason}` : reason;
  }

  /** One command at a time. A worker that does not answer in time is ended. */
  ask<Name extends keyof Commands>(
    name: Name,
    request: Commands[Name]['request'],
  ): Promise<Response<Commands[Name]['reply']>> {
    return this.exchange(encodeMessage({ name, request } as Command), request);
  }

  private async exchange<T>(frame: Buffer, request: unknown): Promise<Response<T>> {
    const seconds = Math.max(this.host.limits.timeout, SHORTEST_LOAD_SECONDS);
    // Only a library's own code can hang. Looking up a great many names just takes its time.
    const allowed = Array.isArray(request) ? seconds + request.length / 1000 : seconds;
    let hung = false;
    const timer = setTimeout(() => {
      hung = true;
      this.kill();
    }, timerDelay(allowed));
    const reply = new Promise<CommandReply>((resolve) => this.receive(resolve));
    this.send([frame]);
    const outcome = await Promise.race([reply, this.ended]);
    clearTimeout(timer);
    if ('value' in outcome) return outcome as { value: T };
    if ('refusal' in outcome) return { problem: { reason: outcome.refusal, fatal: false } };
    const reason = hung
      ? `it was still running after ${seconds} s (see --timeout)`
      : `its worker ${outcome.description}`;
    return { problem: { reason, fatal: true } };
  }

  send(parts: Buffer[]): void {
    if (this.inbox?.writable) for (const part of parts) this.inbox.write(part);
  }

  kill(): void {
    if (this.process.exitCode !== null || this.process.signalCode !== null) return;
    this.wasKilled = true;
    this.killGroup();
  }

  /** Lets the worker run its libraries' destructors and leave. */
  stop(): Promise<Exit> {
    this.inbox?.end();
    this.endSoon();
    return this.ended;
  }

  /** Once it has ended, and its last results have been read. */
  release(): void {
    this.onData = (): void => undefined;
    this.memory.close();
    this.inbox?.destroy();
    this.outbox?.destroy();
    // Its last output may still be on its way, but a process that it started could hold these open for ever.
    setTimeout(() => this.outputs.forEach(({ source }) => source.destroy()), OUTPUT_DRAIN_MS).unref();
  }

  private exitOf(code: number | null, signal: string | null): Exit {
    if (signal === 'SIGKILL' && !this.wasKilled && this.host.memoryKills.explains(this.earlierMemoryKills))
      return { signal, outOfMemory: true, description: 'was killed by the kernel, which was out of memory' };
    // A crash after a call of exit is an effect of that call.
    const exitCode = code ?? (signal === 'SIGKILL' ? undefined : this.memory.exitCode);
    if (exitCode !== undefined) return { exitCode, description: `exited with code ${exitCode}` };
    return { signal: signal!, description: `was ended by ${signal}` };
  }

  private receive(onReply: (reply: CommandReply) => void): void {
    const chunks: Buffer[] = [];
    let [received, length] = [0, Infinity];
    this.onData = (chunk): void => {
      chunks.push(chunk);
      received += chunk.length;
      if (length === Infinity && received >= LENGTH_BYTES) length = Buffer.concat(chunks).readUInt32LE(0);
      if (received < length && received <= LONGEST_REPLY) return;
      this.onData = (): void => undefined;
      const reply = length <= LONGEST_REPLY && replyIn(Buffer.concat(chunks));
      if (reply) onReply(reply);
      else this.kill();
    };
  }

  /** A worker without its channel is of no use, but may be about to tell how it ended. */
  private endSoon(): void {
    setTimeout(() => this.kill(), EXIT_GRACE_MS).unref();
  }

  private killGroup(): void {
    try {
      if (this.pid !== undefined) process.kill(-this.pid, 'SIGKILL');
    } catch {
      // The whole group has ended already.
    }
  }
}
