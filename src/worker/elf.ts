// Reads the headers of loaded libraries. The layouts are those of 64-bit ELF.
import koffi from 'koffi';
import { systemFunction } from '../protocol/libc.js';

const dlopen = systemFunction('dlopen', 'uint64', 'str', 'int');
const dlinfo = systemFunction('dlinfo', 'int', 'uint64', 'int', 'void *');
const dladdr = systemFunction('dladdr', 'int', 'uint64', 'void *');

const RTLD_LAZY_NOLOAD = 0x5;
const RTLD_DI_LINKMAP = 2;
const MAGIC = 0x464c457f;
const LinkMap = { base: 0, dynamic: 16 } as const;
const Header = { segments: 32, segmentBytes: 54, segmentCount: 56 } as const;
const Dynamic = { end: 0, needed: 1, strings: 5, bytes: 16 } as const;
const PT_GNU_STACK = 0x6474e551;
const PF_X = 1;

const wordAt = (address: number): number => Number(koffi.decode.uint64(address));

/** Nothing for a library that is not loaded. */
export function loadedHandle(file: string): number | undefined {
  return dlopen(file, RTLD_LAZY_NOLOAD) || undefined;
}

function linkMapOf(handle: number): number {
  const map = new BigUint64Array(1);
  dlinfo(handle, RTLD_DI_LINKMAP, map);
  return Number(map[0]);
}

function dependenciesOf(handle: number): number[] {
  const map = linkMapOf(handle);
  const names: number[] = [];
  let strings = 0;
  for (let entry = wordAt(map + LinkMap.dynamic); wordAt(entry) !== Dynamic.end; entry += Dynamic.bytes) {
    if (wordAt(entry) === Dynamic.needed) names.push(wordAt(entry + 8));
    if (wordAt(entry) === Dynamic.strings) strings = wordAt(entry + 8);
  }
  // The loader leaves the entries of a read-only section relative.
  const base = wordAt(map + LinkMap.base);
  if (strings < base) strings += base;
  return names.flatMap((offset) => loadedHandle(koffi.decode.string(strings + offset)) ?? []);
}

function marksStackExecutable(handle: number): boolean {
  const info = new BigUint64Array(4);
  if (dladdr(wordAt(linkMapOf(handle) + LinkMap.dynamic), info) === 0) return false;
  const header = Number(info[1]);
  if (koffi.decode.uint32(header) !== MAGIC) return false;
  for (let index = 0; index < koffi.decode.uint16(header + Header.segmentCount); index++) {
    const segment =
      header + wordAt(header + Header.segments) + index * koffi.decode.uint16(header + Header.segmentBytes);
    if (koffi.decode.uint32(segment) === PT_GNU_STACK) return (koffi.decode.uint32(segment + 4) & PF_X) !== 0;
  }
  // With no mark, the loader goes by the processor's default.
  return process.arch === 'x64';
}

/** Whether the library, or one that it depends on, asks for it. Compilers do so for a nested function's trampoline. */
export function asksForExecutableStack(handle: number): boolean {
  const reached = new Set([handle]);
  for (const each of reached) for (const dependency of dependenciesOf(each)) reached.add(dependency);
  return [...reached].some(marksStackExecutable);
}
