// The bytes of a string argument. They mostly stay where they lie in the request, and are never decoded.
import type { Measurable } from '../model/evaluate.js';

export class Utf8 implements Measurable {
  constructor(
    private readonly source: Buffer,
    private readonly start: number,
    readonly length: number,
  ) {}

  static of(text: string): Utf8 {
    const bytes = Buffer.from(text);
    return new Utf8(bytes, 0, bytes.length);
  }

  size(): number {
    return this.length;
  }

  copyTo(target: Buffer, offset: number): void {
    const { source, start, length } = this;
    // A loop is quicker than a call into Node for a short text.
    if (length > 64) source.copy(target, offset, start, start + length);
    else for (let index = 0; index < length; index++) target[offset + index] = source[start + index]!;
  }
}
