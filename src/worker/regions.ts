// Buffers for arguments. Each ends at inaccessible memory, so that an overrun is a crash and not a wrong answer.
import { MEGABYTE } from '../model/limits.js';
import { checked, GUARD, mprotect, munmap, PAGE, Protection, reserve, roundUp, view } from '../protocol/libc.js';
import { viewOf } from '../values/cells.js';

const SLACK = 64;
const KEPT_BYTES = 4 * MEGABYTE;
const NOTHING = Buffer.alloc(0);

/** Holds one buffer at a time. Reusing it costs no system call. */
export class Region {
  address = 0;
  bytes: Buffer = NOTHING;
  view: DataView = viewOf(NOTHING);

  /** Zeroes a buffer of this length, and gives its offset in `bytes` and `view`. */
  place(length: number, slack: boolean): number {
    const span = slack ? roundUp(length, SLACK) + SLACK : length;
    if (span > this.bytes.length || this.address === 0) this.map(roundUp(span + 1, PAGE));
    const end = this.bytes.length;
    // Short buffers are the usual case, and `fill` costs far more than a few stores.
    if (span <= 64) for (let at = end; at > end - span; at -= 8) this.view.setFloat64(at - 8, 0);
    else this.bytes.fill(0, end - span);
    return end - span;
  }

  unmap(): void {
    if (this.address !== 0) munmap(this.address, this.bytes.length + GUARD);
    this.address = 0;
    this.bytes = NOTHING;
    this.view = viewOf(NOTHING);
  }

  private map(length: number): void {
    this.unmap();
    const address = reserve(length + GUARD);
    try {
      checked(mprotect(address, length, Protection.readWrite), 'mprotect');
    } catch (error) {
      munmap(address, length + GUARD);
      throw error;
    }
    this.address = address;
    this.bytes = Buffer.from(view(address, length));
    this.view = viewOf(this.bytes);
  }
}

/** Only one call runs at a time, so the first buffer of every routine shares a region, and so on. */
export class Regions {
  private readonly all: Region[] = [];

  /** Gives a function that hands one routine its regions. */
  supplier(): () => Region {
    let next = 0;
    return () => (this.all[next++] ??= new Region());
  }

  /** Gives back the memory that a large call took. */
  trim(): void {
    for (const region of this.all) if (region.bytes.length > KEPT_BYTES) region.unmap();
  }
}
