// Prepares large requests a slice at a time, and keeps the requests of each context in the order that they came.
import { JsonScanner } from '../formats/json/scanner.js';

/** Yields wherever other requests may run. */
export type Preparation<T> = Generator<void, T>;

export type Steps<T> = Iterator<void, T>;

/** Takes a step, and tells whether that was the last. */
type Stepper = () => boolean;

/** Under a millisecond's work. */
const SLICE_BYTES = 256 * 1024;

export function* scanInSlices(text: Buffer, onItem?: (start: number) => void): Preparation<void> {
  const scanner = new JsonScanner(text, onItem);
  while (!scanner.scan(SLICE_BYTES)) yield;
}

export class Scheduler {
  private readonly queues = new Map<string, Stepper[]>();

  /** Those with the same `key` run one after another. A small one with none ahead of it is done when this returns. */
  run<T>(
    key: string | undefined,
    steps: Steps<T>,
    onDone: (value: T) => void,
    onError: (error: unknown) => void,
  ): void {
    const stepper: Stepper = () => {
      try {
        const step = steps.next();
        if (step.done) onDone(step.value);
        return step.done === true;
      } catch (error) {
        onError(error);
        return true;
      }
    };
    const ahead = key === undefined ? undefined : this.queues.get(key);
    if (ahead) ahead.push(stepper);
    else if (!stepper()) this.resume(key, [stepper]);
  }

  private resume(key: string | undefined, queue: Stepper[]): void {
    if (key !== undefined) this.queues.set(key, queue);
    setImmediate(() => {
      while (queue[0]?.()) queue.shift();
      if (queue.length > 0) this.resume(key, queue);
      else if (key !== undefined) this.queues.delete(key);
    });
  }
}
