// The replies of a run of rows: their text, and a record for each.
import { type Answer, ERROR_CODES, type ErrorCode } from '../model/errors.js';

export const enum Field {
  end = 0,
  outcome = 1,
  elements = 2,
  words = 3,
}

/** The outcome of a row that succeeded. */
export const OK = 0;

export function encodeOutcome(code: ErrorCode, ran: boolean): number {
  return 2 * (ERROR_CODES.indexOf(code) + 1) + Number(ran);
}

export class Results {
  /** `base` is the offset at which `text` starts, in the terms of the records. */
  constructor(
    private readonly records: Int32Array,
    /** JSON has a comma after each. */
    readonly text: Buffer,
    private readonly base = 0,
  ) {}

  /** Only a slice knows it. */
  get count(): number {
    return this.records.length / Field.words;
  }

  hasFailed(row: number): boolean {
    return this.records[row * Field.words + Field.outcome] !== OK;
  }

  /** The first row before `to` that has another outcome than `from`, or else `to`. */
  outcomeEnd(from: number, to: number): number {
    const { records } = this;
    const outcome = records[from * Field.words + Field.outcome];
    let end = from + 1;
    while (end < to && records[end * Field.words + Field.outcome] === outcome) end++;
    return end;
  }

  /** Nothing for a success. */
  code(row: number): ErrorCode | undefined {
    const outcome = this.records[row * Field.words + Field.outcome]!;
    return outcome === OK ? undefined : (ERROR_CODES[(outcome >> 1) - 1] ?? 'internal');
  }

  ran(row: number): boolean {
    const outcome = this.records[row * Field.words + Field.outcome]!;
    return outcome === OK || (outcome & 1) === 1;
  }

  elements(row: number): number {
    return this.records[row * Field.words + Field.elements]!;
  }

  /** Where the rows from `from` on end that together use at most so many elements, and how many they use. */
  within(from: number, to: number, most: number): { end: number; elements: number } {
    const { records } = this;
    let elements = 0;
    let end = from;
    for (; end < to; end++) {
      const used = records[end * Field.words + Field.elements]!;
      if (elements + used > most) break;
      elements += used;
    }
    return { end, elements };
  }

  /** A copy of one reply. A short one is a string, which Node sends in one write with the headers. */
  answer(row: number): Answer {
    const start = this.start(row);
    const end = this.start(row + 1) - ','.length;
    const body =
      end - start < 4096 ? this.text.toString('utf8', start, end) : Buffer.from(this.text.subarray(start, end));
    return { code: this.code(row), ran: this.ran(row), body };
  }

  /** These rows alone, counted from 0. It is no copy. */
  slice(from: number, to: number): Results {
    const records = this.records.subarray(from * Field.words, to * Field.words);
    return new Results(records, this.text.subarray(this.start(from), this.start(to)), this.base + this.start(from));
  }

  /** One of a slice, that outlasts the worker's next run message. */
  copy(): Results {
    return new Results(this.records.slice(), Buffer.from(this.text), this.base);
  }

  start(row: number): number {
    return row === 0 ? 0 : this.records[(row - 1) * Field.words + Field.end]! - this.base;
  }
}
