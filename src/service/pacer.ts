// Prepares large requests a slice at a time, and keeps the requests of each context in the order that they came.
import { JsonScanner } from '../formats/json/scanner.js';

/** Yields wherever other requests may have a turn. */
export type Preparation<T> = Generator<void, T>;

export type Steps<T> = Iterator<void, T>;

/** Takes a step, and tells whether that was the last. */
type Task = () => boolean;

/** Under a millisecond's work. */
const SLICE_BYTES = 256 * 1024;

export function* scanInSlices(text: Buffer, onItem?: (start: number) => void): Preparation<void> {
  const scanner = new JsonScanner(text, onItem);
  while (!scanner.scan(SLICE_BYTES)) yield;
}

export class Pacer {
  private readonly lines = new Map<string, Task[]>();

  /** Those of one `line` run one after another. A small one with none ahead of it is done when this returns. */
  run<T>(
    line: string | undefined,
    steps: Steps<T>,
    onDone: (value: T) => void,
    onError: (error: unknown) => void,
  ): void {
    const task: Task = () => {
      try {
        const step = steps.next();
        if (step.done) onDone(step.value);
        return step.done === true;
      } catch (error) {
        onError(error);
        return true;
      }
    };
    const ahead = line === undefined ? undefined : this.lines.get(line);
    if (ahead) ahead.push(task);
    else if (!task()) this.resume(line, [task]);
  }

  private resume(line: string | undefined, tasks: Task[]): void {
    if (line !== undefined) this.lines.set(line, tasks);
    setImmediate(() => {
      while (tasks[0]?.()) tasks.shift();
      if (tasks.length > 0) this.resume(line, tasks);
      else if (line !== undefined) this.lines.delete(line);
    });
  }
}
