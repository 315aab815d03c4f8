// The keys of one JSON object, to tell when one is repeated.
import { JsonTokens } from './tokens.js';

// No object with more keys than this is ever accepted, so remembering them all would only cost memory.
const MOST_KEYS = 1000;
const MOST_COMPARED = 16;

export class Keys {
  /** A few keys without escapes are compared where they lie, which makes no garbage. These are their starts and ends. */
  private readonly places: number[] = [];
  private count = 0;
  private decoded: Set<string> | undefined = undefined;

  constructor(private readonly text: Buffer) {}

  clear(): void {
    this.count = 0;
    this.decoded = undefined;
  }

  /** Takes a key with its quotes, and tells whether it is new. */
  add(start: number, end: number, hasEscapes: boolean): boolean {
    const { places, count } = this;
    if (hasEscapes || count === MOST_COMPARED || this.decoded) return this.addDecoded(start);
    for (let index = 0; index < 2 * count; index += 2) {
      if (places[index + 1]! - places[index]! === end - start && this.areSame(places[index]!, start, end)) return false;
    }
    places[2 * count] = start;
    places[2 * count + 1] = end;
    this.count++;
    return true;
  }

  decode(start: number): string {
    return new JsonTokens(this.text, start).string();
  }

  private areSame(other: number, start: number, end: number): boolean {
    const { text } = this;
    for (let at = start + 1; at < end; at++) if (text[at] !== text[other + at - start]) return false;
    return true;
  }

  private addDecoded(start: number): boolean {
    const keys = (this.decoded ??= new Set(
      Array.from({ length: this.count }, (_, index) => this.decode(this.places[2 * index]!)),
    ));
    const { size } = keys;
    return size >= MOST_KEYS || keys.add(this.decode(start)).size > size;
  }
}
