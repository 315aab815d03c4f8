// Sets up the worker process so that what a routine does to it stays with it.
import fs from 'node:fs';
import os from 'node:os';
import koffi from 'koffi';
import { MEGABYTE } from '../model/limits.js';
import {
  endWithParent,
  mprotect,
  Protection,
  readLimit,
  reserve,
  Resource,
  systemFunction,
  volunteerForMemoryKill,
  writeLimit,
} from '../protocol/libc.js';

const signal = systemFunction('signal', 'uint64', 'int', 'uint64');
const setvbuf = systemFunction('setvbuf', 'int', 'uint64', 'void *', 'int', 'size_t');
const fflush = systemFunction('fflush', 'int', 'uint64');
const getPolicy = systemFunction('sched_getscheduler', 'int', 'int');
const setPolicy = systemFunction('sched_setscheduler', 'int', 'int', 'int', 'void *');
const exitAtOnce = systemFunction('_exit', 'void', 'int');

const LINE_BUFFERED = 1;
const Action = { default: 0, ignore: 1 } as const;
const Policy = { usual: 0, batch: 3 } as const;
const STATUS = '/proc/self/status';
const HEADROOM = 16 * MEGABYTE;
/** What Node is charged of the cap. What it really maps, and mostly never touches, depends on its version. */
const NODE_SHARE = 48 * MEGABYTE;

const stdout = Number(koffi.decode.uint64(koffi.load(null).symbol('stdout')));
const headroom = reserve(HEADROOM);

function lowerLimit(resource: number, wanted: number): void {
  const limit = Math.min(wanted, readLimit(resource).hard);
  writeLimit(resource, { soft: limit, hard: limit });
}

/** The private writable memory of the process, which is what the cap counts. */
function mappedBytes(): number {
  const status = fs.existsSync(STATUS) ? fs.readFileSync(STATUS, 'latin1') : '';
  const [, kilobytes] = /^VmData:\s*(\d+) kB/m.exec(status) ?? [];
  return kilobytes ? 1024 * Number(kilobytes) : NODE_SHARE;
}

/**
 * Linux tends to wake a worker on the core of the server that wrote to it, and to stop the server for it, which leaves
 * the other workers unfed. A batch process has the same share of the time, but waits its turn when it wakes.
 */
function yieldToServer(): void {
  // A policy that the operator chose is kept, and a system that refuses is only slower.
  if (getPolicy(0) === Policy.usual) setPolicy(0, Policy.batch, Buffer.alloc(4));
}

export function confine(serverPid: number, memoryMegabytes: number): void {
  const { SIGHUP, SIGINT, SIGSEGV, SIGTERM, SIGUSR1 } = os.constants.signals;
  endWithParent();
  if (process.ppid !== serverPid) exitAtOnce(1); // The server died before the line above.
  lowerLimit(Resource.core, 0);
  lowerLimit(Resource.data, mappedBytes() + memoryMegabytes * MEGABYTE - NODE_SHARE);
  // Node's handlers would open a debugger on the one, and look for WebAssembly on the other.
  for (const number of [SIGUSR1, SIGSEGV]) signal(number, Action.default);
  // These are meant for the server, though systemd sends them to all its processes. A handler would cut a sleep short.
  for (const number of [SIGTERM, SIGINT, SIGHUP]) signal(number, Action.ignore);
  // By lines, so that what a routine printed just before it crashed still reaches the log.
  setvbuf(stdout, null, LINE_BUFFERED, 0);
  volunteerForMemoryKill();
  yieldToServer();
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

/** As a C program ends: the libraries' destructors run, and flush what they hold. The server limits the time. */
export function exit(code: number): never {
  fflush(0); // First, in case a destructor hangs.
  // libc's exit alone would pull Node's statics from under V8's threads. Node joins them, so none may wait for a collection.
  gc!();
  process.exit(code);
}
