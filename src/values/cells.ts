// Reads and writes the cells of native memory.
import { type Cell, narrow, type Numeric } from '../model/types.js';

export interface CellAccess {
  bytes: number;
  read: (memory: DataView, offset: number) => Numeric;
  write: (memory: DataView, offset: number, value: Numeric) => void;
}

const WORD = 2 ** 32;

function readWide(memory: DataView, offset: number, signed: boolean): Numeric {
  const high = signed ? memory.getInt32(offset + 4, true) : memory.getUint32(offset + 4, true);
  const value = high * WORD + memory.getUint32(offset, true);
  if (Number.isSafeInteger(value)) return value;
  return narrow(signed ? memory.getBigInt64(offset, true) : memory.getBigUint64(offset, true));
}

function writeWide(memory: DataView, offset: number, value: Numeric): void {
  if (typeof value === 'bigint') return memory.setBigInt64(offset, value, true);
  memory.setUint32(offset, value, true);
  memory.setInt32(offset + 4, Math.floor(value / WORD), true);
}

// Every supported processor is little-endian.
export const CELLS: Record<Cell, CellAccess> = {
  int8: { bytes: 1, read: (m, at) => m.getInt8(at), write: (m, at, n) => m.setInt8(at, n as number) },
  uint8: { bytes: 1, read: (m, at) => m.getUint8(at), write: (m, at, n) => m.setUint8(at, n as number) },
  int16: { bytes: 2, read: (m, at) => m.getInt16(at, true), write: (m, at, n) => m.setInt16(at, n as number, true) },
  uint16: { bytes: 2, read: (m, at) => m.getUint16(at, true), write: (m, at, n) => m.setUint16(at, n as number, true) },
  int32: { bytes: 4, read: (m, at) => m.getInt32(at, true), write: (m, at, n) => m.setInt32(at, n as number, true) },
  uint32: { bytes: 4, read: (m, at) => m.getUint32(at, true), write: (m, at, n) => m.setUint32(at, n as number, true) },
  int64: { bytes: 8, read: (m, at) => readWide(m, at, true), write: writeWide },
  uint64: { bytes: 8, read: (m, at) => readWide(m, at, false), write: writeWide },
  float: {
    bytes: 4,
    read: (m, at) => m.getFloat32(at, true),
    write: (m, at, n) => m.setFloat32(at, n as number, true),
  },
  double: {
    bytes: 8,
    read: (m, at) => m.getFloat64(at, true),
    write: (m, at, n) => m.setFloat64(at, n as number, true),
  },
};

export function viewOf({ buffer, byteOffset, byteLength }: Buffer): DataView {
  return new DataView(buffer, byteOffset, byteLength);
}

/** A growing list of numbers, laid out as native code wants them. */
export class PackedNumbers {
  bytes: Buffer = Buffer.allocUnsafe(128);
  view: DataView = viewOf(this.bytes);
  length = 0;

  constructor(private readonly cell: CellAccess) {}

  push(value: Numeric): void {
    const offset = this.length++ * this.cell.bytes;
    if (offset === this.bytes.length) {
      const full = this.bytes;
      this.bytes = Buffer.allocUnsafe(2 * offset);
      this.bytes.set(full);
      this.view = viewOf(this.bytes);
    }
    this.cell.write(this.view, offset, value);
  }
}
