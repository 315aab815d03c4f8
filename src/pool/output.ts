// Passes on what routines print, line by line, at a bounded rate for all workers together.
import type { Readable } from 'node:stream';
import type { Observer } from '../model/events.js';

const LINES_A_SECOND = 100;
const LONGEST_LINE = 1000;
const NEWLINE = 0x0a;
const PARTIAL_LINE_MS = 100;

export class OutputRelay {
  private lines = 0;
  private droppedBytes = 0;
  private window?: NodeJS.Timeout;

  constructor(private readonly observe: Observer) {}

  attach(source: Readable, stream: 'stdout' | 'stderr', workerPid: number | undefined): void {
    let partial: Buffer = Buffer.alloc(0);
    const emit = (line: Buffer): void => {
      if (this.admit(line.length)) this.observe({ type: 'output', workerPid, stream, line: line.toString() });
    };
    const flush = (): void => {
      if (partial.length > 0) emit(partial);
      partial = partial.subarray(0, 0);
    };
    const idle = setTimeout(flush, PARTIAL_LINE_MS).unref();
    source.on('error', flush).on('end', flush);
    source.on('data', (chunk: Buffer) => {
      let rest = partial.length > 0 ? Buffer.concat([partial, chunk]) : chunk;
      while (this.lines < LINES_A_SECOND) {
        const end = rest.subarray(0, LONGEST_LINE + 1).indexOf(NEWLINE);
        if (end < 0 && rest.length <= LONGEST_LINE) break;
        emit(rest.subarray(0, end < 0 ? LONGEST_LINE : end));
        rest = rest.subarray(end < 0 ? LONGEST_LINE : end + 1);
      }
      partial = rest;
      // The rest is read and dropped: a routine that blocked on its output would time out.
      if (this.lines >= LINES_A_SECOND) flush();
      else if (partial.length > 0) idle.refresh();
    });
  }

  private admit(bytes: number): boolean {
    this.window ??= setTimeout(() => this.closeWindow(), 1000).unref();
    if (this.lines++ < LINES_A_SECOND) return true;
    this.droppedBytes += bytes;
    return false;
  }

  private closeWindow(): void {
    if (this.droppedBytes > 0) this.observe({ type: 'output-dropped', bytes: this.droppedBytes });
    this.lines = this.droppedBytes = 0;
    this.window = undefined;
  }
}
