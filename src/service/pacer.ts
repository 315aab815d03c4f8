// Prepares large requests a slice at a time, and keeps the requests of each context in the order that they came.
import { JsonScanner } from '../values/json-scanner.js';

/** Yields wherever other requests may have a turn. */
export type Preparation = Generator<void, void>;

interface Task {
  steps: Preparation;
  onError: (error: unknown) => void;
}

/** About a millisecond's work. */
export const SLICE_BYTES = 256 * 1024;

export function* scanInSlices(text: Buffer, onItem?: (start: number) => void): Preparation {
  const scanner = new JsonScanner(text, onItem);
  while (!scanner.scan(SLICE_BYTES)) yield;
}

/** Tells whether the task is over. */
function advance({ steps, onError }: Task): boolean {
  try {
    return steps.next().done === true;
  } catch (error) {
    onError(error);
    return true;
  }
}

export class Pacer {
  private readonly lines = new Map<string, Task[]>();

  /** Tasks of one `line` run one after another. A small one with none ahead of it is done when this returns. */
  run(line: string | undefined, steps: Preparation, onError: Task['onError']): void {
    const task = { steps, onError };
    const ahead = line === undefined ? undefined : this.lines.get(line);
    if (ahead) ahead.push(task);
    else if (!advance(task)) this.resume(line, [task]);
  }

  private resume(line: string | undefined, tasks: Task[]): void {
    if (line !== undefined) this.lines.set(line, tasks);
    setImmediate(() => {
      while (tasks.length > 0 && advance(tasks[0]!)) tasks.shift();
      if (tasks.length > 0) this.resume(line, tasks);
      else if (line !== undefined) this.lines.delete(line);
    });
  }
}
