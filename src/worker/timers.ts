// The process's timers: those of alarm and setitimer, and those of timer_create.
import { systemFunction } from '../protocol/libc.js';

const getitimer = systemFunction('getitimer', 'int', 'int', 'void *');
const setitimer = systemFunction('setitimer', 'int', 'int', 'void *', 'uint64');
// By number, because libc hides the kernel's ids, and only those can be counted through.
const CALLS =
  process.arch === 'x64'
    ? { create: 222, set: 223, get: 224, delete: 226 }
    : { create: 107, set: 110, get: 108, delete: 111 };
const timerCreate = systemFunction('syscall', 'long', 'long', 'long', 'uint64', 'void *');
const timerGet = systemFunction('syscall', 'long', 'long', 'long', 'void *');
const timerSet = systemFunction('syscall', 'long', 'long', 'long', 'long', 'void *', 'uint64');
const timerDelete = systemFunction('syscall', 'long', 'long', 'long');

/** Real, user and total time. */
const INTERVAL_TIMERS = [0, 1, 2];
const CLOCK_MONOTONIC = 1;
/** An emulator's ids may start in the millions. */
const MOST_NEW_TIMERS = 10_000;
const [MICROSECONDS, NANOSECONDS] = [1_000_000n, 1_000_000_000n];

/** The period and then the time left, each as seconds and a fraction. */
type Setting = BigUint64Array;

const OFF: Setting = new BigUint64Array(4);
const newId = Buffer.alloc(4);

/** Gives a function for the setting that the timer would have by now, had nothing touched it. */
function schedule([periodSeconds, periodParts, leftSeconds, leftParts]: Setting, unit: bigint): () => Setting {
  const [period, first] = [periodSeconds! * unit + periodParts!, leftSeconds! * unit + leftParts!];
  if (first === 0n) return () => OFF;
  const start = process.hrtime.bigint();
  return () => {
    const passed = ((process.hrtime.bigint() - start) * unit) / NANOSECONDS;
    const left = passed < first ? first - passed : period && period - ((passed - first) % period);
    return BigUint64Array.of(periodSeconds!, periodParts!, left / unit, left % unit);
  };
}

export class Timers {
  private readonly intervalTimers: (() => Setting)[];
  private readonly createdTimers = new Map<number, () => Setting>();
  private nextId = 0;

  /** Notes how they stand. */
  constructor() {
    const setting = new BigUint64Array(4);
    this.intervalTimers = INTERVAL_TIMERS.map((which) => (getitimer(which, setting), schedule(setting, MICROSECONDS)));
    for (const id of this.newIds()) {
      if (timerGet(CALLS.get, id, setting) === 0) this.createdTimers.set(id, schedule(setting, NANOSECONDS));
    }
  }

  /** A timer that was made since is stopped, but not deleted: its library may mean to use it again. */
  restore(): void {
    for (const which of INTERVAL_TIMERS) setitimer(which, this.intervalTimers[which]!(), 0);
    for (const id of this.newIds()) this.createdTimers.set(id, () => OFF);
    for (const [id, setting] of this.createdTimers) {
      if (timerSet(CALLS.set, id, 0, setting(), 0) < 0) this.createdTimers.delete(id);
    }
  }

  /** Linux numbers a process's timers in order, so making one tells which have been made since the last look. */
  private newIds(): number[] {
    const ids: number[] = [];
    if (timerCreate(CALLS.create, CLOCK_MONOTONIC, 0, newId) < 0) return ids;
    const latest = newId.readInt32LE(0);
    timerDelete(CALLS.delete, latest);
    for (let id = Math.max(this.nextId, latest - MOST_NEW_TIMERS); id < latest; id++) ids.push(id);
    this.nextId = latest + 1;
    return ids;
  }
}
