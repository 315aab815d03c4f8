// Fortran's CHARACTER: padded with blanks, with no NUL. Its length follows the last parameter.
import { Bytes } from '../formats/bytes.js';
import type { Memory } from '../model/memory.js';
import { STRING } from '../model/schema.js';
import type { Codec, Kind } from './kind.js';
import { type Extent, flatExtent } from './plan.js';
import { compileCapacity, textExamples, textProblem, textReading, type TextType } from './texts.js';

const BLANK = 0x20;

export function fortranStringType(type: TextType): TextType {
  const inPlace = { bytes: undefined, alignment: 1, cell: undefined, isAddress: false };
  return { ...type, ...inPlace, kind: 'fortran-string', contents: ['hidden-length'] };
}

function textAt({ bytes }: Memory, offset: number, extent: Extent): Buffer {
  let end = offset + extent.bytes;
  while (end > offset && bytes[end - 1] === BLANK) end--;
  return bytes.subarray(offset, end);
}

function fortranStringCodec(type: TextType): Codec<Bytes> {
  const capacityFor = type.capacity && compileCapacity(type);
  return {
    ...textReading(type),
    storesBlank: true,
    fit(text, slots, plan): Extent {
      const capacity = capacityFor?.(text, slots, plan);
      return flatExtent(capacity ?? text.length, capacity ?? 0);
    },
    store(text, { bytes }, offset, extent): void {
      text.copyTo(bytes.fill(BLANK, offset + text.length, offset + extent!.bytes), offset);
    },
    write: (memory, offset, output, extent) => output.writer.string(output.decode(textAt(memory, offset, extent!))),
    load: (memory, offset, extent) => new Bytes(textAt(memory, offset, extent!)),
  };
}

export const fortranString: Kind<TextType> = {
  types: [],
  fixedProblem: textProblem,
  codec: fortranStringCodec,
  schema: (_, direction) => (direction === 'in' ? STRING : { type: ['string', 'null'] }),
  examples: textExamples,
};
