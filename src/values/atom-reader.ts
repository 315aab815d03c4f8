// Reads one RuleWorks atom from JSON. The reader itself holds the atom, so a long array makes no garbage.
import { narrow, type Numeric } from '../model/types.js';
import { shorten } from '../model/wording.js';
import { Char, isDigit, startsNumber } from './characters.js';
import { JsonReader } from './json-reader.js';
import { significantDigits } from '../model/numbers.js';
import { Utf8 } from './utf8.js';

export type AtomKind = 'integer' | 'float' | 'symbol' | 'instance' | 'opaque' | 'null' | 'compound' | 'other';

const SPECIAL_FLOATS = ['NaN', 'Infinity', '-Infinity'];
const QUOTED_BYTES = 256;

export class AtomReader extends JsonReader {
  kind: AtomKind = 'null';
  /** The double nearest to an integer, a float or an instance id. */
  value = 0;
  /** The number is finite, but too large for a double. */
  overflowed = false;
  /** Set by a conversion that had to round the atom. */
  rounded = false;
  private start = 0;
  /** The text of a handle, a tagged integer or an instance id. */
  private taggedText = '';
  private hasEscapes = false;
  private numberStart = 0;
  private numberEnd = 0;

  readAtom(): void {
    const first = this.peek();
    this.start = this.at;
    if (startsNumber(first)) {
      this.readNumber();
      this.kind = this.wasInteger ? 'integer' : 'float';
    } else if (first === Char.quote) {
      this.hasEscapes = this.skipString();
      this.kind = 'symbol';
    } else if (first === Char.openObject) this.kind = this.readTagged();
    // Nothing reads on after a compound or a stray word in an atom's place, so they need not be skipped.
    else if (first === Char.openArray) this.kind = 'compound';
    else if (first !== Char.n) this.kind = 'other';
    else {
      this.skip();
      this.kind = 'null';
    }
  }

  /** The text of a symbol or a handle. */
  get word(): string {
    return this.isTagged ? this.taggedText : new JsonReader(this.text, this.start).string();
  }

  /** The bytes of a symbol that has no escapes, and so no NUL and no lone surrogate. */
  get plainBytes(): Utf8 | undefined {
    return this.hasEscapes ? undefined : new Utf8(this.text, this.start + 1, this.at - this.start - 2);
  }

  /** The atom as the caller wrote it, cut short. */
  get written(): string {
    const whole = new JsonReader(this.text, this.start);
    whole.skip();
    return shorten(this.text.toString('utf8', this.start, Math.min(whole.at, this.start + QUOTED_BYTES)));
  }

  /** The digits of an integer, with no leading zeros. */
  get digits(): string {
    if (Number.isSafeInteger(this.value)) return String(this.value);
    return this.isTagged ? this.taggedText.replace(/^(-?)0+/, '$1') : this.text.toString('latin1', this.start, this.at);
  }

  /** A finite number, with every digit that it was written with. */
  get numeral(): string {
    return this.kind === 'integer' ? this.digits : this.text.toString('latin1', this.numberStart, this.numberEnd);
  }

  /** An integer that has not overflowed, exactly. */
  get exactInteger(): Numeric {
    return Number.isSafeInteger(this.value) ? this.value + 0 : narrow(BigInt(this.digits));
  }

  /** Whether a whole float was written with digits that the double does not hold, as 9007199254740993.0 is. */
  get lostDigits(): boolean {
    const written = significantDigits(this.numeral);
    return (
      written !== significantDigits(String(this.value)) && written !== significantDigits(String(BigInt(this.value)))
    );
  }

  private get isTagged(): boolean {
    return this.text[this.start] === Char.openObject;
  }

  private readNumber(): void {
    this.numberStart = this.at;
    this.value = this.number();
    this.numberEnd = this.at;
    this.overflowed = !Number.isFinite(this.value) && isDigit(this.text[this.at - 1]!);
  }

  private readTagged(): AtomKind {
    this.enter();
    if (!this.more()) return 'other';
    const tag = this.key();
    const first = this.peek();
    let kind: AtomKind = 'other';
    if (first === Char.quote) kind = this.readTaggedText(tag);
    else if (startsNumber(first)) {
      this.readNumber();
      if (tag === 'float') kind = tag;
      else if (tag === 'instance' && this.wasInteger && first !== Char.minus && !this.overflowed) {
        this.taggedText = this.text.toString('latin1', this.numberStart, this.at);
        if (this.exactInteger < 2 ** 63) kind = tag;
      }
    }
    return kind === 'other' || this.more() ? 'other' : kind;
  }

  private readTaggedText(tag: string): AtomKind {
    const word = (this.taggedText = this.string());
    if (tag === 'opaque') return tag;
    if (!(tag === 'integer' && /^-?\d+$/.test(word)) && !(tag === 'float' && SPECIAL_FLOATS.includes(word)))
      return 'other';
    this.value = Number(word);
    this.overflowed = tag === 'integer' && !Number.isFinite(this.value);
    return tag;
  }
}
