// The few system calls that Node does not offer. Constants are Linux's, the same on x86-64 and arm64.
import koffi from 'koffi';

// Before any library loads: koffi's own 2 MiB stack lets a larger frame write outside it unnoticed.
koffi.config({ sync_stack_size: 16 * 1024 * 1024 });

const self = koffi.load(null);

type Argument = number | bigint | string | Buffer | BigUint64Array | null;

export type NativeFunction = (...parameters: Argument[]) => number;

/** Addresses go as integers: user space fits a double, and numbers are quicker than koffi's bigint pointers. */
export function systemFunction(name: string, result: string, ...parameters: string[]): NativeFunction {
  return self.func(name, result, parameters);
}

export const Protection = { none: 0, readWrite: 3 } as const;
const Mapping = { shared: 0x01, private: 0x02, fixed: 0x10, anonymous: 0x20, noReserve: 0x4000 } as const;
const O_CLOEXEC = 0x80000;
export const Advice = { remove: 9, dontFork: 10 } as const;

const mmap = systemFunction('mmap', 'int64', 'uint64', 'size_t', 'int', 'int', 'int', 'long');
const pipe2 = systemFunction('pipe2', 'int', 'void *', 'int');
export const munmap = systemFunction('munmap', 'int', 'uint64', 'size_t');
export const mprotect = systemFunction('mprotect', 'int', 'uint64', 'size_t', 'int');
export const madvise = systemFunction('madvise', 'int', 'uint64', 'size_t', 'int');
export const memfdCreate = systemFunction('memfd_create', 'int', 'str', 'uint');

/** A multiple of every page size in use. */
export const PAGE = 64 * 1024;

/** Wide, because one page lets a far index step over it. It costs only address space. */
export const GUARD = 2 ** 30;

export function roundUp(bytes: number, unit: number): number {
  return Math.ceil(bytes / unit) * unit;
}

export function checked(result: number, what: string): number {
  if (result >= 0) return result;
  const errno = koffi.errno();
  const name = Object.keys(koffi.os.errno).find((key) => koffi.os.errno[key] === errno);
  throw new RangeError(`${what} failed with ${name ?? errno}`);
}

export function createPipe(): { readEnd: number; writeEnd: number } {
  const ends = Buffer.alloc(8);
  checked(pipe2(ends, O_CLOEXEC), 'pipe2');
  return { readEnd: ends.readInt32LE(0), writeEnd: ends.readInt32LE(4) };
}

/** Inaccessible address space. */
export function reserve(bytes: number): number {
  const flags = Mapping.private | Mapping.anonymous | Mapping.noReserve;
  return checked(mmap(0, bytes, Protection.none, flags, -1, 0), 'mmap');
}

export function mapFileAt(address: number, bytes: number, fd: number): void {
  checked(mmap(address, bytes, Protection.readWrite, Mapping.shared | Mapping.fixed, fd, 0), 'mmap');
}

/** The memory itself, not a copy: it must not be touched once it is unmapped. */
export function view(address: number, bytes: number): ArrayBuffer {
  return koffi.view(address, bytes);
}
