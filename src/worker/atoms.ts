// Makes and reads atoms through the rul_* functions of a routine's own library.
import type { Output } from '../kinds/kind.js';
import type { RuleAtom } from '../kinds/native.js';
import { Failure } from '../model/errors.js';
import { ATOM_FUNCTIONS } from '../model/linker.js';
import type { Numeric } from '../model/numbers.js';
import type { Handles } from './handles.js';
import type { Libraries } from './libraries.js';
import type { Callable } from './native-call.js';
import { writeReadForm } from './read-form.js';

/** Those that only our rul_rtl.h has. */
const EXTRA_FUNCTIONS = {
  rul_routined_lend_symbol: ['uint64', 'str'],
  rul_routined_compound_length: ['long', 'uint64'],
  rul_routined_compound_item: ['uint64', 'uint64', 'long'],
  rul_routined_end_call: ['void'],
} as const;

type Functions = Record<keyof typeof ATOM_FUNCTIONS, Callable<Numeric>> &
  Partial<Record<keyof typeof EXTRA_FUNCTIONS, Callable<Numeric>>>;

/** What RuleWorks promises that a symbol can hold. */
const MAX_SYMBOL_BYTES = 256;

export class AtomRuntime {
  private readonly rul: Functions;

  static isIn(libraries: Libraries, library: number): boolean {
    return Object.keys(ATOM_FUNCTIONS).every((symbol) => libraries.has({ library, symbol }));
  }

  constructor(
    libraries: Libraries,
    library: number,
    private readonly handles: Handles,
  ) {
    const bound = Object.entries({ ...ATOM_FUNCTIONS, ...EXTRA_FUNCTIONS })
      .filter(([symbol]) => libraries.has({ library, symbol }))
      .map(([symbol, [result, ...parameters]]) => [symbol, libraries.bind({ library, symbol }, result, parameters)]);
    this.rul = Object.fromEntries(bound) as Functions;
  }

  endCall(): void {
    this.rul.rul_routined_end_call?.();
  }

  make(atom: RuleAtom): Numeric {
    const { rul } = this;
    switch (atom.kind) {
      case 'integer':
        return rul.rul_integer_to_iatom(atom.value);
      case 'float':
        return rul.rul_double_to_fatom(atom.value);
      case 'instance':
        return rul.rul_string_to_atom(`#${atom.value}`);
      case 'opaque':
        return rul.rul_ptr_to_oatom(this.handles.addressOf(atom.handle, undefined));
      case 'symbol': {
        if (rul.rul_routined_lend_symbol) return rul.rul_routined_lend_symbol(atom.word);
        if (Buffer.byteLength(atom.word) <= MAX_SYMBOL_BYTES) return rul.rul_string_to_symbol(atom.word);
        const { argument, index } = atom.site ?? {};
        const message = `a symbol in ${argument ?? 'the declaration'} is longer than this library's ${MAX_SYMBOL_BYTES} bytes`;
        throw new Failure('too-long', message, { argument, index });
      }
    }
  }

  write(atom: Numeric, output: Output): void {
    const { rul, handles } = this;
    const { writer } = output;
    if (atom === 0) writer.null();
    else if (rul.rul_atom_is_iatom(atom)) writer.integer(rul.rul_iatom_to_integer(atom));
    else if (rul.rul_atom_is_fatom(atom)) writer.double(Number(rul.rul_fatom_to_double(atom)));
    else if (rul.rul_atom_is_symbol(atom)) writer.string(this.spell(atom, rul.rul_symbol_to_string, output));
    else if (rul.rul_atom_is_oatom(atom)) handles.write(rul.rul_oatom_to_ptr(atom), undefined, output);
    else {
      const length = Number(rul.rul_routined_compound_length?.(atom) ?? -1);
      if (length < 0) {
        const text = this.spell(atom, rul.rul_atom_to_string, output);
        return writeReadForm(text, writer, (address) => handles.write(address, undefined, output));
      }
      output.spend(length);
      writer.openList();
      for (let index = 0; index < length; index++) this.write(rul.rul_routined_compound_item!(atom, index), output);
      writer.closeList();
    }
  }

  /** The read form is never shorter than the print form, so its length does for both. */
  private spell(atom: Numeric, speller: Callable, output: Output): string {
    const buffer = Buffer.alloc(Math.max(Number(this.rul.rul_atom_to_string_length(atom)), MAX_SYMBOL_BYTES) + 1);
    speller(buffer, buffer.length, atom);
    const text = buffer.subarray(0, buffer.indexOf(0));
    output.spend(text.length);
    return output.decode(text);
  }
}
