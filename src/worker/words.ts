// How each family of types becomes what a register or a cell holds, and how that is printed.
import type { Datum } from '../model/routine.js';
import { type Numeric, TYPES } from '../model/types.js';
import type { Atom, Scalar } from '../values/conversions.js';
import { shortestSingle } from '../model/numbers.js';
import { type AtomRuntime, printHandle } from './atoms.js';
import type { Handles } from './handles.js';
import type { Reply } from './reply.js';
import { printForeignString } from './strings.js';

export interface WordCodec {
  /** `index` is that of the element, in an array. Strings need buffers, so strings.ts passes those. */
  toWord(value: Scalar, index?: number): Numeric;
  print(word: Numeric, reply: Reply): void;
}

export interface NativeState {
  handles: Handles;
  /** That of the routine's library, if it has one. */
  atoms: AtomRuntime | undefined;
}

const unchanged = (value: Scalar): Numeric => value as Numeric;

export function wordCodec({ type: name, kind }: Datum, argument: string, { handles, atoms }: NativeState): WordCodec {
  const type = TYPES[name];
  switch (type.family) {
    case 'integer':
      return { toWord: unchanged, print: (word, { out }) => out.integer(word) };
    case 'float':
      return type.cell === 'float'
        ? { toWord: unchanged, print: (word, { out }) => out.float(shortestSingle(word as number)) }
        : { toWord: unchanged, print: (word, { out }) => out.float(word as number) };
    case 'string':
      return { toWord: unchanged, print: (word, reply) => printForeignString(word, type.described, reply) };
    case 'pointer':
      return {
        toWord: (token, index) => (token === null ? 0 : handles.addressOf(token as string, kind, { argument, index })),
        print: (word, reply) => printHandle(handles, word, kind, reply),
      };
    case 'atom':
      return {
        toWord: (atom, index) => atoms!.make(atom as Atom, { argument, index }),
        print: (word, reply) => atoms!.print(word, reply),
      };
  }
}
