// Work that can stop now and then, so that one long row does not hold up other requests.
//
// A generator for each row would cost more than the row does. So a function that has finished gives nothing, and one
// that has not gives a function that goes on. That is made with `bind`, as a closure is paid for even when it is not made.

export type Step = () => Rest;
export type Rest = Step | void;

/** Work stops after about so many bytes. The slowest to make, a decimal's digits, then take a few milliseconds. */
export const PAUSE_BYTES = 32 * 1024;

/** A stop with nothing left to do. */
export const PAUSE: Step = () => undefined;

export function pauseIf(isDue: boolean): Rest {
  return isDue ? PAUSE : undefined;
}

/** With nothing left, it goes on at once. */
export function after(rest: Rest, next: Step): Rest {
  return rest ? (): Rest => after(rest(), next) : next();
}

/** Yields at each stop. */
export function* stepsOf(rest: Rest): Generator<undefined, void> {
  for (let left = rest; left; left = left()) yield;
}

/** For when nothing else waits. */
export function finish(rest: Rest): void {
  for (let left = rest; left;) left = left();
}

/** Goes on until a time on the clock of `performance.now`. */
export function runUntil(rest: Rest, deadline: number): Rest {
  let left = rest;
  while (left && performance.now() < deadline) left = left();
  return left;
}
