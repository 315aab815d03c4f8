// The worker as the kinds see it, on behalf of one routine.
import type { Allocation, Native } from '../kinds/native.js';
import type { Callees } from '../model/callees.js';
import type { Numeric } from '../model/numbers.js';
import { type BoundRoutine, externalsOf, holds, type Link } from '../model/routine.js';
import { systemFunction } from '../protocol/libc.js';
import type { SharedMemory } from '../protocol/shared-memory.js';
import type { AtomRuntime } from './atoms.js';
import type { Buffers } from './buffers.js';
import { hasHeadroom } from './confine.js';
import type { Handles } from './handles.js';
import type { Libraries } from './libraries.js';

const memcpy = systemFunction('memcpy', 'void', 'void *', 'uint64', 'size_t');
const strnlen = systemFunction('strnlen', 'size_t', 'uint64', 'size_t');

/** What all of a worker's routines share. */
export interface Resources {
  libraries: Libraries;
  handles: Handles;
  /** Those that end with the call, and those that are KEPT. */
  buffers: Buffers;
  kept: Buffers;
  /** By library. */
  runtimes: Map<number, AtomRuntime | undefined>;
  callees: Callees;
  /** Tells the server how far the call has got. */
  progress: Pick<SharedMemory, 'stage'>;
}

export class WorkerNative implements Native {
  readonly handles: Handles;
  readonly atoms: AtomRuntime | undefined;
  private source: Buffers;

  constructor(
    private readonly routine: BoundRoutine,
    private readonly resources: Resources,
  ) {
    const externals = externalsOf(routine);
    const owner = routine.body ? externals.find((each) => holds(each, 'atom')) : externals[0];
    this.atoms = owner && resources.runtimes.get(owner.link.library);
    this.handles = resources.handles;
    this.source = resources.buffers;
  }

  allocate(bytes: number, isArray: boolean): Allocation {
    return this.source.allocate(bytes, isArray && this.routine.slack);
  }

  keep(store: () => void): void {
    const { source } = this;
    this.source = this.resources.kept;
    try {
      store();
    } finally {
      this.source = source;
    }
    // Otherwise kept buffers would take the last of the memory, and the worker would die with the context's state.
    if (!hasHeadroom()) throw new RangeError('no room for a KEPT buffer');
  }

  endCall(): void {
    const { buffers, kept, libraries } = this.resources;
    this.atoms?.endCall();
    buffers.release();
    kept.release();
    libraries.endCall();
  }

  addressOf(link: Link): number {
    return this.resources.libraries.handOut(link);
  }

  find(address: Numeric): Allocation | undefined {
    const { buffers, kept } = this.resources;
    return buffers.find(Number(address)) ?? kept.find(Number(address));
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
