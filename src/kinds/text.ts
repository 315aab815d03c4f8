// Text that lies in place, as in `char name[32]`.
import { Bytes } from '../formats/bytes.js';
import type { Expression } from '../model/expression.js';
import type { Memory } from '../model/memory.js';
import { STRING } from '../model/schema.js';
import { constantCount, type Type } from '../model/types.js';
import { count } from '../model/wording.js';
import type { Codec, Kind } from './kind.js';
import { Misfit } from './misfit.js';
import { type Extent, flatExtent } from './plan.js';
import { runMeasuring, runType } from './runs.js';
import { Size } from './size.js';
import { nativeText, textExamples, textProblem } from './texts.js';

export function textType(char: Type, size: Expression | null): Type {
  return { ...runType(char, size), kind: 'text' };
}

function textAt({ bytes }: Memory, offset: number, { shown }: Extent): Buffer {
  const room = bytes.subarray(offset, offset + shown[0]!);
  const end = room.indexOf(0);
  return end < 0 ? room : room.subarray(0, end);
}

function textCodec({ sizes }: Type): Codec<Bytes> {
  const size = new Size(sizes[0]!);
  const blank = Bytes.of('');
  return {
    blank,
    read(reader): Bytes {
      if (reader.readAtom() === 'symbol') return reader.plainBytes ?? Bytes.of(nativeText(reader));
      throw new Misfit('type-mismatch', 'CHAR text takes a string');
    },
    fromFixed: (value) => Bytes.of(value as string),
    fit(text, slots, plan): Extent {
      const bytes = size.before(slots, plan, text.length + 1);
      if (text.length < bytes || text === blank) return flatExtent(bytes, bytes);
      const room = `its size is ${size.show(bytes)}, and one byte is for the NUL`;
      throw plan.failure('too-long', `is ${count(text.length, 'byte')} long, but ${room}`);
    },
    store: (text, { bytes }, offset) => text.copyTo(bytes, offset),
    measure: runMeasuring(size),
    write: (memory, offset, output, extent) => output.writer.string(output.decode(textAt(memory, offset, extent!))),
    load: (memory, offset, extent) => new Bytes(textAt(memory, offset, extent!)),
  };
}

export const text: Kind = {
  types: [],
  fixedProblem(type, fixed) {
    const size = constantCount(type.sizes) ?? Infinity;
    if (fixed.form !== 'text' || Buffer.byteLength(fixed.text) < size) return textProblem(type, fixed);
    return `text of size ${size} has no room for that and its NUL`;
  },
  codec: textCodec,
  schema({ sizes }, direction) {
    const size = constantCount(sizes);
    return direction === 'in' && size ? { ...STRING, maxLength: size - 1 } : STRING;
  },
  examples: (type, position) =>
    textExamples(type, position).map((word) => word.slice(0, (constantCount(type.sizes) ?? Infinity) - 1)),
};
