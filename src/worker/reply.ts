// The reply that is being printed for one call.
import { isUtf8 } from 'node:buffer';
import type { Warning } from '../model/errors.js';
import type { JsonWriter } from '../values/json-writer.js';
import { pastElementLimit } from '../values/plan.js';

export class Reply {
  /** The elements that the call has used, and those that its request may use. */
  elements = 0;
  allowance = 0;
  warnings: Warning[] = [];
  /** The output that is being printed, or nothing for the result. */
  argument: string | undefined = undefined;

  constructor(readonly out: JsonWriter) {}

  get remaining(): number {
    return this.allowance - this.elements;
  }

  /** Counts what a routine returns in memory of its own, before it is read. */
  spend(elements: number): void {
    if (!(elements <= this.remaining)) throw pastElementLimit(this.elements + elements, this.allowance, true);
    this.elements += elements;
  }

  decode(bytes: Buffer): string {
    if (isUtf8(bytes)) return bytes.toString();
    const { argument, warnings } = this;
    const last = warnings.at(-1);
    if (last?.code !== 'not-utf8' || last.argument !== argument) {
      warnings.push({
        code: 'not-utf8',
        argument,
        message: `${argument ?? 'the result'} is not UTF-8, and was read as Latin-1`,
      });
    }
    return bytes.toString('latin1');
  }

  printText(bytes: Buffer): void {
    this.out.string(this.decode(bytes));
  }
}
