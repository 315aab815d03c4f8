// What kinds ask of the worker that they run in.
import type { Memory } from '../model/memory.js';
import type { Numeric } from '../model/numbers.js';
import type { Link } from '../model/routine.js';
import type { Output } from './kind.js';
import type { Extent, Site } from './plan.js';

/** A buffer of ours, or what is left of one from some address on. */
export interface Allocation {
  address: number;
  memory: Memory;
  offset: number;
  bytes: number;
  /** Of the value that it was made for. */
  extent: Extent | undefined;
}

export interface Handle {
  token: string;
  site: Site;
}

export type RuleAtom =
  | { kind: 'integer' | 'float' | 'instance'; value: Numeric }
  | { kind: 'symbol'; word: string; site?: Site }
  | { kind: 'opaque'; handle: Handle };

export interface Native {
  /** Zeroed, and guarded at its end. */
  allocate(bytes: number, isArray: boolean): Allocation;
  /** The buffers that `store` allocates last as long as the worker. */
  keep(store: () => void): void;
  addressOf(link: Link): number;
  /** Nothing if the address is not in a buffer of ours. */
  find(address: Numeric): Allocation | undefined;
  /** From the routine's own memory. A wild address crashes here, which is still within its call. */
  copy(address: Numeric, bytes: number): Buffer;
  /** The length of a C string, or `limit` if it is no shorter. */
  textLength(address: Numeric, limit: number): number;
  readonly handles: {
    addressOf(handle: Handle, pointee: string | undefined): Numeric;
    write(address: Numeric, pointee: string | undefined, output: Output): void;
  };
  /** Those of the routine's library, if it has any. */
  readonly atoms: { make(atom: RuleAtom): Numeric; write(word: Numeric, output: Output): void } | undefined;
}
