// Passes on what routines print, line by line, at a bounded rate for all workers together.
import { Socket } from 'node:net';
import type { Observer } from '../model/events.js';
import { createPipe } from '../protocol/libc.js';

const LINES_A_SECOND = 100;
const LONGEST_LINE = 1000;
const FULL_READ_BYTES = 32 * 1024;
const NEWLINE = 0x0a;
const PARTIAL_LINE_MS = 100;

export interface OutputPipe {
  /** The worker's end, which the server closes once the worker has it. */
  fd: number;
  source: Socket;
}

/** Node's own stdio pipes are sockets, which fill up after a few hundred short lines, and cannot be opened as /dev/stdout. */
export function openOutputPipe(): OutputPipe {
  const { readEnd, writeEnd } = createPipe();
  // With no buffer to fill, a pause stops the reading at once.
  const options = { fd: readEnd, writable: false, highWaterMark: 1 };
  return { fd: writeEnd, source: new Socket(options) };
}

export class OutputRelay {
  private lines = 0;
  private droppedBytes = 0;
  private window?: NodeJS.Timeout;

  constructor(private readonly observe: Observer) {}

  attach(source: Socket, stream: 'stdout' | 'stderr', workerPid: number | undefined): void {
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
      if (partial.length > 0) idle.refresh();
      if (this.lines < LINES_A_SECOND) return;
      // The rest is read and dropped, or the routine would block. Resting between reads spares a wake-up for each line.
      flush();
      if (chunk.length >= FULL_READ_BYTES) return;
      source.pause();
      setTimeout(() => source.resume(), 1);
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
