// The contexts of one routine table: named ones that clients open, and the default one that starts on first use.
import { Failure } from '../model/errors.js';
import { CONTEXT_ID_PATTERN, timerDelay } from '../model/limits.js';
import type { Program } from '../model/linker.js';
import type { Host } from './child.js';
import { Pool } from './pool.js';

const IDLE_CHECKS = 10;

interface Context {
  pool: Pool;
  /** The checks in a row that have found it unused. */
  idleChecks: number;
  timer: NodeJS.Timeout;
}

function checkId(id: string): void {
  if (!CONTEXT_ID_PATTERN.test(id))
    throw new Failure('bad-request', 'a context id is 8 to 128 of the characters A-Z a-z 0-9 _ -');
}

function gone(): Failure {
  const hint =
    'it was never opened, or ended by a DELETE, idleness, a crash, a time-out or a reload; PUT /contexts/{id} opens it afresh';
  return new Failure('context-gone', 'the context is not open', { hint });
}

export class Contexts {
  private readonly named = new Map<string, Context>();
  /** Every context with a worker: those that have ended but are finishing their calls, too. */
  private readonly pools = new Set<Pool>();
  private shared?: Pool;

  constructor(
    private readonly host: Host,
    private readonly program: Program,
  ) {}

  get openCount(): number {
    return this.named.size;
  }

  /** Requests that wait for a context's worker. */
  get waiting(): number {
    let waiting = 0;
    for (const { backlog } of this.pools) waiting += Math.max(0, backlog);
    return waiting;
  }

  /** The default context if there is no id. */
  get(id: string | undefined): Pool {
    if (id === undefined) {
      if (!this.shared) this.pools.add((this.shared = new Pool(this.host, this.program, 'default context')));
      return this.shared;
    }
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
    const closed = pool.close().finally(() => this.pools.delete(pool));
    if (wasIdle) await closed;
  }

  async close(): Promise<void> {
    const pools = [...this.pools];
    await Promise.all([...[...this.named.keys()].map((id) => this.end(id)), ...pools.map((pool) => pool.close())]);
  }

  private create(id: string): void {
    checkId(id);
    const { maxContexts, contextIdle } = this.host.limits;
    if (this.pools.size - (this.shared ? 1 : 0) >= maxContexts) {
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
    this.pools.add(pool);
  }
}
