// Stands unguessable handles in for addresses. They live in the worker, so they end with the memory that they name.
import { randomBytes } from 'node:crypto';
import type { Output } from '../kinds/kind.js';
import type { Handle } from '../kinds/native.js';
import { failureAt } from '../kinds/plan.js';
import { Failure } from '../model/errors.js';
import type { Numeric } from '../model/numbers.js';

interface Entry {
  token: string;
  address: Numeric;
  kind: string | undefined;
}

export class Handles {
  private readonly byToken = new Map<string, Entry>();
  /** Oldest first. */
  private readonly byAddress = new Map<Numeric, Entry[]>();

  constructor(private readonly limit: number) {}

  addressOf({ token, site }: Handle, kind: string | undefined): Numeric {
    const handle = this.byToken.get(token);
    if (!handle) {
      const hint = 'it may have been released, or come from another context or from before a crash or a reload';
      throw failureAt(site, 'stale-handle', `${site.label} is not a live handle of this context`, hint);
    }
    if (kind === undefined || kind === handle.kind) return handle.address;
    const actual = handle.kind === undefined ? 'has no kind' : `is of the kind ${handle.kind}`;
    throw failureAt(site, 'type-mismatch', `the handle in ${site.label} ${actual}, but must be of the kind ${kind}`);
  }

  write(address: Numeric, kind: string | undefined, { writer }: Output): void {
    if (address === 0) writer.null();
    else writer.handle(this.tokenFor(address, kind));
  }

  private tokenFor(address: Numeric, kind: string | undefined): string {
    const live = this.byAddress.get(address) ?? [];
    const known = kind === undefined ? live.at(-1) : live.find((handle) => handle.kind === kind);
    if (known) return known.token;
    const handle = { token: randomBytes(16).toString('hex'), address, kind };
    this.byToken.set(handle.token, handle);
    this.byAddress.set(address, [...live, handle]);
    return handle.token;
  }

  /** Refuses a call that could make more handles than there is room for, since their objects would be lost. */
  checkRoom(wanted: number, releasing: Iterable<Numeric>): void {
    let live = this.byToken.size;
    for (const address of releasing) live -= this.byAddress.get(address)!.length;
    if (wanted === 0 || live + wanted <= this.limit) return;
    const message = `the context holds ${live} handles and the call may make ${wanted}, but --max-handles is ${this.limit}`;
    throw new Failure('too-many-handles', message, { hint: 'release some, or end the context' });
  }

  release(address: Numeric): void {
    for (const { token } of this.byAddress.get(address) ?? []) this.byToken.delete(token);
    this.byAddress.delete(address);
  }
}
