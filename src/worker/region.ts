// Memory that ends at a guard, so that an overrun is a crash and not a wrong answer.
import { Memory, roundUp } from '../model/memory.js';
import { checked, GUARD, mprotect, munmap, Protection, reserve, systemFunction, view } from '../protocol/libc.js';

const PAGE_BYTES = systemFunction('getpagesize', 'int')();

export class Region {
  readonly address: number;
  readonly length: number;
  readonly memory: Memory;

  /** It is longer than `bytes`. */
  constructor(bytes: number) {
    const length = (this.length = roundUp(bytes + 1, PAGE_BYTES));
    const address = (this.address = reserve(length + GUARD));
    try {
      checked(mprotect(address, length, Protection.readWrite), 'mprotect');
      this.memory = new Memory(Buffer.from(view(address, length)));
    } catch (error) {
      this.unmap();
      throw error;
    }
  }

  unmap(): void {
    munmap(this.address, this.length + GUARD);
  }
}
