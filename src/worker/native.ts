// The worker as the kinds see it, on behalf of one routine.
import type { Allocation, Native } from '../kinds/native.js';
import type { Numeric } from '../model/numbers.js';
import type { Routine } from '../model/routine.js';
import { systemFunction } from '../protocol/libc.js';
import type { AtomRuntime } from './atoms.js';
import type { Buffers } from './buffers.js';
import type { Handles } from './handles.js';

const memcpy = systemFunction('memcpy', 'void', 'void *', 'uint64', 'size_t');
const strnlen = systemFunction('strnlen', 'size_t', 'uint64', 'size_t');

export class WorkerNative implements Native {
  constructor(
    private readonly routine: Routine,
    readonly buffers: Buffers,
    readonly handles: Handles,
    readonly atoms: AtomRuntime | undefined,
  ) {}

  allocate(bytes: number, isArray: boolean): Allocation {
    return this.buffers.allocate(bytes, isArray && this.routine.slack);
  }

  find(address: Numeric): Allocation | undefined {
    return this.buffers.find(Number(address));
  }

  copy(address: Numeric, bytes: number): Buffer {
    const copy = Buffer.allocUnsafe(bytes);
    if (bytes > 0) memcpy(copy, address, bytes);
    return copy;
  }

  textLength(address: Numeric, limit: number): number {
    return strnlen(address, limit);
  }
}
