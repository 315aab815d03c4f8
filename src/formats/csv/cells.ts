// Turns a cell's text into the sort of value that its argument takes.
import { Failure } from '../../model/errors.js';
import { withArticle } from '../../model/types.js';
import { quoted } from '../../model/wording.js';
import { Char } from '../json/characters.js';
import { afterScan } from '../json/scanner.js';
import type { PackedWriter } from '../packed/writer.js';
import { PAUSE_BYTES, type Rest } from '../rest.js';
import { Sink, viewOf } from '../sink.js';
import { spellingToJson } from '../spelling.js';
import type { Argument } from '../table/signature.js';
import type { DecimalMark } from '../table/table.js';
import { NOT_FINITE, Numeral } from './numbers.js';
import { type CsvRecord, Quoting } from './records.js';

/** Past this, JSON must spell its numbers strictly, since mending them would hold up other requests. */
const LONGEST_MENDED = 64 * 1024;
const WANTED = {
  integer: 'a number',
  number: 'a number',
  boolean: 'true or false',
  text: 'some text',
  word: 'one of its members',
} as Record<string, string | undefined>;

/** A cell that is just a number is read by the table's decimal mark. */
export function mayBeNumber({ shape: { form } }: Argument): boolean {
  return form !== 'text' && form !== 'boolean' && form !== 'list' && form !== 'bytes';
}

export class CellPacker {
  private readonly numeral = new Numeral();
  private readonly json = new Sink();
  private readonly mayBeNumber: boolean;
  private last: { text: Buffer; view: DataView } | undefined = undefined;

  /** The table's mark is settled only when all of it has been seen. */
  constructor(
    private readonly argument: Argument,
    private readonly table: { readonly decimal: DecimalMark },
  ) {
    this.mayBeNumber = mayBeNumber(argument);
  }

  pack(record: CsvRecord, cell: number, writer: PackedWriter): Rest {
    const { text } = record;
    const start = record.startOf(cell);
    const end = record.endOf(cell);
    if (record.quotingOf(cell) !== Quoting.doubled) return this.packOwn(text, start, end, writer);
    return this.packDoubled(text.subarray(start, end), 0, Buffer.allocUnsafe(end - start), 0, writer);
  }

  /** So much of `raw` has been copied, with its quotes made single, and fills so much of `own`. */
  private packDoubled(raw: Buffer, copied: number, own: Buffer, filled: number, writer: PackedWriter): Rest {
    const pauseAt = Math.min(raw.length, copied + PAUSE_BYTES);
    let at = copied;
    let length = filled;
    for (; at < pauseAt; at++) if ((own[length++] = raw[at]!) === Char.quote) at++;
    if (at < raw.length) return this.packDoubled.bind(this, raw, at, own, length, writer);
    return this.packOwn(own.subarray(0, length), 0, length, writer);
  }

  private packOwn(text: Buffer, start: number, end: number, writer: PackedWriter): Rest {
    const { numeral, argument } = this;
    const { shape, isNullable } = argument;
    if (shape.form === 'text' && (end > start || (shape.isString && !isNullable)))
      return this.packText(text, start, end, writer);
    if (numeral.read(text, start, end) && this.mayBeNumber) return this.packNumber(writer);
    if (numeral.start < numeral.end) return this.packOther(writer);
    if (!isNullable && shape.form !== 'atom') throw this.mismatch('empty');
    writer.null();
  }

  private packText(text: Buffer, start: number, end: number, writer: PackedWriter): void {
    if (this.last?.text !== text) this.last = { text, view: viewOf(text) };
    writer.text(text, this.last.view, start, end);
  }

  private packNumber(writer: PackedWriter): void {
    const { numeral, json } = this;
    const own = this.table.decimal === 'comma' ? Char.comma : Char.point;
    if (numeral.mark !== 0 && numeral.mark !== own) throw this.mismatch(quoted(numeral.toString()));
    if (numeral.isJson) return writer.json(numeral.text, numeral.start, numeral.end);
    json.at = 0;
    numeral.writeJson(json);
    writer.json(json.memory, 0, json.at);
  }

  private packOther(writer: PackedWriter): Rest {
    const { text, start, end } = this.numeral;
    const { form } = this.argument.shape;
    const word = this.numeral.toString();
    if (form === 'word' || (form === 'atom' && !/^(?:[[{"]|null$)/.test(word)))
      return this.packText(text, start, end, writer);
    const [isNotFinite, sign, isNaN] = NOT_FINITE.exec(word) ?? [];
    if (isNotFinite && this.mayBeNumber) return writer.jsonText(isNaN ? 'NaN' : `${sign!.replace('+', '')}Infinity`);
    if (form === 'boolean' && /^(?:true|false)$/i.test(word)) return writer.boolean(word.toLowerCase() === 'true');
    if (WANTED[form]) throw this.mismatch(quoted(word));
    return this.packJson(text.subarray(start, end), writer);
  }

  private packJson(json: Buffer, writer: PackedWriter): Rest {
    const { name, shape } = this.argument;
    return afterScan(json, (fault) => {
      if (!fault) return writer.json(json);
      if (fault.code !== 'bad-json') throw fault;
      if (json.length <= LONGEST_MENDED) return writer.jsonText(spellingToJson(json.toString(), { name, ...shape }));
      throw new Failure('type-mismatch', `${name} is not JSON: ${fault.message}`, { ...fault.details, argument: name });
    });
  }

  private mismatch(found: string): Failure {
    const { name, shape } = this.argument;
    const takes = shape.form === 'list' ? 'it takes a JSON array' : `${withArticle({ name: shape.type })} takes`;
    const wanted = shape.form === 'list' ? '' : ` ${WANTED[shape.form] ?? 'JSON'}`;
    const isNearly = this.mayBeNumber && /\d/.test(found);
    return new Failure('type-mismatch', `${name} is ${found}, but ${takes}${wanted}`, {
      argument: name,
      hint: isNearly
        ? `write it with a decimal ${this.table.decimal}, and no thousands separator, unit or %`
        : undefined,
    });
  }
}
