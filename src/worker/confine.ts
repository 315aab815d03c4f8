// Sets up the worker process so that what a routine does to it stays with it.
import fs from 'node:fs';
import os from 'node:os';
import koffi from 'koffi';
import { MEGABYTE } from '../model/limits.js';
import { checked, mprotect, Protection, reserve, systemFunction } from '../protocol/libc.js';

const prctl = systemFunction('prctl', 'int', 'int', 'ulong', 'ulong', 'ulong', 'ulong');
const prlimit = systemFunction('prlimit', 'int', 'int', 'int', 'void *', 'void *');
const fcntl = systemFunction('fcntl', 'int', 'int', 'int', 'long');
const signal = systemFunction('signal', 'uint64', 'int', 'uint64');
const setvbuf = systemFunction('setvbuf', 'int', 'uint64', 'void *', 'int', 'size_t');
const fflush = systemFunction('fflush', 'int', 'uint64');
const exitAtOnce = systemFunction('_exit', 'void', 'int');

const PR_SET_PDEATHSIG = 1;
const RLIMIT_DATA = 2;
const RLIMIT_CORE = 4;
const F_DUPFD_CLOEXEC = 1030;
const LINE_BUFFERED = 1;
const DEFAULT_ACTION = 0;
const FIRST_PRIVATE_FD = 200;
const HEADROOM = 16 * MEGABYTE;

const stdout = Number(koffi.decode.uint64(koffi.load(null).symbol('stdout')));
const headroom = reserve(HEADROOM);

function lowerLimit(resource: number, wanted: number): void {
  const limits = new BigUint64Array(2);
  checked(prlimit(0, resource, null, limits), 'prlimit');
  const hard = limits[1]!;
  checked(prlimit(0, resource, limits.fill(wanted < hard ? BigInt(Math.floor(wanted)) : hard), null), 'prlimit');
}

export function confine(serverPid: number, memoryMegabytes: number): void {
  const { SIGKILL, SIGSEGV, SIGUSR1 } = os.constants.signals;
  checked(prctl(PR_SET_PDEATHSIG, SIGKILL, 0, 0, 0), 'prctl');
  if (process.ppid !== serverPid) exitAtOnce(1); // The server died before the line above.
  lowerLimit(RLIMIT_CORE, 0);
  lowerLimit(RLIMIT_DATA, memoryMegabytes * MEGABYTE);
  // Node's handlers would open a debugger on the one, and look for WebAssembly on the other.
  for (const number of [SIGUSR1, SIGSEGV]) signal(number, DEFAULT_ACTION);
  // By lines, so that what a routine printed just before it crashed still reaches the log.
  setvbuf(stdout, null, LINE_BUFFERED, 0);
  try {
    fs.writeFileSync('/proc/self/oom_score_adj', '1000');
  } catch {
    // Without this hint, the kernel may pick the server when memory runs out. It is no reason not to serve.
  }
}

/** Moves a descriptor away from the low numbers that routines use by mistake, and keeps it from their children. */
export function hideDescriptor(fd: number): number {
  const moved = fcntl(fd, F_DUPFD_CLOEXEC, FIRST_PRIVATE_FD);
  if (moved < 0) return fd;
  fs.closeSync(fd);
  return moved;
}

export function flushOutput(): void {
  fflush(stdout);
}

/** Whether the memory cap still leaves room for the next call, whatever earlier ones have leaked. */
export function hasHeadroom(): boolean {
  return (
    mprotect(headroom, HEADROOM, Protection.readWrite) === 0 && mprotect(headroom, HEADROOM, Protection.none) === 0
  );
}

/** Skips Node's and the libraries' exit handlers, which may hang in a process that native code has used. */
export function exit(code: number): never {
  fflush(0);
  exitAtOnce(code);
  throw new Error('_exit returned');
}
