// The contexts of one routine table: named ones that clients open, and the default one that starts on first use.
import { Failure } from '../model/errors.js';
import { timerDelay } from '../model/limits.js';
import type { Program } from '../model/linker.js';
import type { Host } from './child.js';
import { Pool } from './pool.js';

const CONTEXT_ID = /^[A-Za-z0-9_-]{8,128}$/;
const IDLE_CHECKS = 10;

interface Context {
  pool: Pool;
  /** The checks in a row that have found it unused. */
  idleChecks: number;
  timer: NodeJS.Timeout;
}

function checkId(id: string): void {
  if (!CONTEXT_ID.test(id))
    throw new Failure('bad-request', 'a context id is 8 to 128 of the characters A-Z a-z 0-9 _ -');
}

function gone(): Failure {
  const hint =
    'it was never opened, or ended by a DELETE, idleness, a crash, a time-out or a reload; PUT /contexts/{id} opens it afresh';
  return new Failure('context-gone', 'the context is not open', { hint });
}

export class Contexts {
  private readonly named = new Map<string, Context>();
  /** Those that are finishing their calls. They count against the limit until their workers have gone. */
  private readonly ending = new Set<Pool>();
  private shared?: Pool;

  constructor(
    private readonly host: Host,
    private readonly program: Program,
  ) {}

  get openCount(): number {
    return this.named.size;
  }

  get pools(): Pool[] {
    return [
      ...Array.from(this.named.values(), ({ pool }) => pool),
      ...this.ending,
      ...(this.shared ? [this.shared] : []),
    ];
  }

  /** The default context if there is no id. */
  get(id: string | undefined): Pool {
    if (id === undefined) return (this.shared ??= new Pool(this.host, this.program, 'default context'));
    const context = this.named.get(id);
    if (context) {
      context.idleChecks = 0;
      return context.pool;
    }
    checkId(id);
    throw gone();
  }

  /** Tells whether the context is new. */
  async open(id: string): Promise<boolean> {
    const isNew = !this.named.has(id);
    if (isNew) this.create(id);
    await this.get(id).ready.catch(() => {
      throw new Failure('overloaded', "the context's worker did not start; the log says why");
    });
    return isNew;
  }

  /** Calls that it has accepted still finish. */
  async end(id: string): Promise<void> {
    checkId(id);
    const context = this.named.get(id);
    if (!context) return;
    const { pool, timer } = context;
    clearInterval(timer);
    this.named.delete(id);
    const wasIdle = pool.isIdle;
    this.ending.add(pool);
    const closed = pool.close().finally(() => this.ending.delete(pool));
    if (wasIdle) await closed;
  }

  async close(): Promise<void> {
    const { pools } = this;
    await Promise.all([...[...this.named.keys()].map((id) => this.end(id)), ...pools.map((pool) => pool.close())]);
  }

  private create(id: string): void {
    checkId(id);
    const { maxContexts, contextIdle } = this.host.limits;
    if (this.named.size + this.ending.size >= maxContexts) {
      const hint = 'end one with DELETE /contexts/{id}';
      throw new Failure('too-many-contexts', `--max-contexts is ${maxContexts}, and so many are open`, { hint });
    }
    const pool: Pool = new Pool(this.host, this.program, 'named context', () => {
      if (this.named.get(id)?.pool === pool) void this.end(id);
      return gone();
    });
    const check = (): void => {
      if (!pool.isIdle || pool.liveWorkers === 0) context.idleChecks = 0;
      else if (++context.idleChecks > IDLE_CHECKS) void this.end(id);
    };
    const context: Context = { pool, idleChecks: 0, timer: setInterval(check, timerDelay(contextIdle / IDLE_CHECKS)) };
    this.named.set(id, context);
  }
}
