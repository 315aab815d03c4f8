// Copies from addresses that a routine gave back. A wild one crashes here, which is still within its call.
import type { Numeric } from '../model/types.js';
import { systemFunction } from '../protocol/libc.js';

const memcpy = systemFunction('memcpy', 'void', 'void *', 'uint64', 'size_t');

/** The length of a C string, or `limit` if it is no shorter. */
export const strnlen: (address: Numeric, limit: number) => number = systemFunction(
  'strnlen',
  'size_t',
  'uint64',
  'size_t',
);

export function copyFrom(address: Numeric, length: number): Buffer {
  const copy = Buffer.allocUnsafe(length);
  if (length > 0) memcpy(copy, address, length);
  return copy;
}
