// Packs the values of a column of numbers, booleans, strings or bytes.
import { Failure } from '../../model/errors.js';
import { CELLS } from '../../model/memory.js';
import { afterScan } from '../json/scanner.js';
import type { PackedWriter } from '../packed/writer.js';
import type { Rest } from '../rest.js';
import type { Span } from '../span.js';
import type { PackCell } from '../table/columns.js';
import type { Shape } from '../table/signature.js';
import { type Budget, Cost } from './budget.js';
import type { ArrowField } from './schema.js';

/** No decimal has more digits, so a larger scale is written as an exponent. */
const MOST_DECIMAL_DIGITS = 76;

export type PackBytes = (data: Span, start: number, length: number, writer: PackedWriter) => Rest;

export function bitAt(bits: Span, index: number): boolean {
  return ((bits.uint8(Math.floor(index / 8)) >> (index & 7)) & 1) === 1;
}

function fromHalf(bits: number): number {
  const exponent = (bits >> 10) & 31;
  const fraction = bits & 1023;
  const finite = (exponent === 0 ? 2 * fraction : (1024 + fraction) * (1 << (exponent % 31))) / 2 ** 25;
  return (bits >> 15 ? -1 : 1) * (exponent < 31 ? finite : fraction === 0 ? Infinity : NaN);
}

/** As digits, so that it is rounded once, and only if its argument needs that. */
function decimalAt(values: Span, row: number, { width, scale }: ArrowField): string {
  let unscaled = BigInt(values.int32((row + 1) * width - 4));
  for (let at = (row + 1) * width - 8; at >= row * width; at -= 4)
    unscaled = (unscaled << 32n) + BigInt(values.int32(at) >>> 0);
  if (Math.abs(scale) > MOST_DECIMAL_DIGITS) return `${unscaled}e${-scale}`;
  if (scale <= 0) return String(unscaled * 10n ** BigInt(-scale));
  const digits = String(unscaled < 0n ? -unscaled : unscaled).padStart(scale + 1, '0');
  return `${unscaled < 0n ? '-' : ''}${digits.slice(0, -scale)}.${digits.slice(-scale)}`.replace(/\.?0*$/, '');
}

export function numberPacker(field: ArrowField, values: Span, budget: Budget): PackCell {
  const { type, cell, width } = field;
  if (type === 'Decimal') {
    return (row, writer) => {
      budget.spend(Cost.digits);
      writer.jsonText(decimalAt(values, row, field));
    };
  }
  if (!cell) return (row, writer) => writer.double(fromHalf(values.uint16(2 * row)));
  const { read } = CELLS[cell];
  if (type === 'Int') {
    return (row, writer) => {
      const at = values.locate(row * width, width);
      const value = read(values.view, at);
      if (typeof value === 'bigint') budget.spend(Cost.digits);
      writer.integer(value);
    };
  }
  return (row, writer) => {
    const at = values.locate(row * width, width);
    writer.double(width === 8 ? values.view.getFloat64(at, true) : values.view.getFloat32(at, true));
  };
}

/** A string is JSON text where its argument is an atom or a handle. */
export function bytesPacker(
  { type }: ArrowField,
  shape: Shape | undefined,
  argument: string,
  budget: Budget,
): PackBytes {
  const mismatch = (problem: string, hint?: string): Failure =>
    new Failure('type-mismatch', `${argument} has a string that ${problem}`, { argument, hint });
  const [isText, isJson] = [type.includes('Utf8'), shape?.form === 'atom'];
  function packAtom(json: Buffer, writer: PackedWriter): Rest {
    return afterScan(json, (fault) => {
      if (fault)
        throw mismatch(`is not JSON: ${fault.message}`, 'an atom is JSON text, so a symbol has quotes within it');
      // Spaces are moved and not dropped, since only its length in a portion accounts for the time of a row.
      writer.jsonText(json.toString().trim().padEnd(json.length));
    });
  }
  return (data, start, length, writer) => {
    budget.spend(isJson ? Cost.digits + length : Cost.string);
    const at = data.locate(start, length);
    const place = writer.at;
    if (!isText) return writer.bytes(data.bytes, at, at + length);
    if (!writer.text(data.bytes, data.view, at, at + length)) throw mismatch('is not UTF-8');
    if (!isJson) return;
    writer.at = place;
    return packAtom(data.slice(start, length), writer);
  };
}
