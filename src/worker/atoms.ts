// Makes and reads atoms through the rul_* functions of a routine's own library.
import { Failure } from '../model/errors.js';
import { ATOM_FUNCTIONS } from '../model/linker.js';
import type { Numeric } from '../model/types.js';
import type { Atom } from '../values/conversions.js';
import type { Handles, Site } from './handles.js';
import type { Libraries } from './libraries.js';
import type { Callable } from './native-call.js';
import { printReadForm } from './read-form.js';
import type { Reply } from './reply.js';

/** Those that only our rul_rtl.h has. */
const EXTRA_FUNCTIONS = {
  rul_routined_lend_symbol: ['uint64', 'str'],
  rul_routined_compound_length: ['long', 'uint64'],
  rul_routined_compound_item: ['uint64', 'uint64', 'long'],
  rul_routined_end_call: ['void'],
} as const;

type Functions = Record<keyof typeof ATOM_FUNCTIONS, Callable> &
  Partial<Record<keyof typeof EXTRA_FUNCTIONS, Callable>>;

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

  make(atom: Atom, site: Site): Numeric {
    const { rul } = this;
    switch (atom.kind) {
      case 'integer':
        return rul.rul_integer_to_iatom(atom.value);
      case 'float':
        return rul.rul_double_to_fatom(atom.value);
      case 'instance':
        return rul.rul_string_to_atom(`#${atom.value}`);
      case 'opaque':
        return rul.rul_ptr_to_oatom(this.handles.addressOf(atom.word, undefined, site));
      case 'symbol':
        if (rul.rul_routined_lend_symbol) return rul.rul_routined_lend_symbol(atom.word);
        if (Buffer.byteLength(atom.word) <= MAX_SYMBOL_BYTES) return rul.rul_string_to_symbol(atom.word);
        throw new Failure(
          'too-long',
          `a symbol in ${site.argument} is longer than this library's ${MAX_SYMBOL_BYTES} bytes`,
          site,
        );
    }
  }

  print(atom: Numeric, reply: Reply): void {
    const { rul } = this;
    const { out } = reply;
    if (atom === 0) out.ascii('null');
    else if (rul.rul_atom_is_iatom(atom)) out.integer(rul.rul_iatom_to_integer(atom));
    else if (rul.rul_atom_is_fatom(atom)) out.float(Number(rul.rul_fatom_to_double(atom)));
    else if (rul.rul_atom_is_symbol(atom)) reply.printText(this.spell(atom, rul.rul_symbol_to_string, reply));
    else if (rul.rul_atom_is_oatom(atom)) this.printAddress(rul.rul_oatom_to_ptr(atom), reply);
    else {
      const length = Number(rul.rul_routined_compound_length?.(atom) ?? -1);
      if (length >= 0) {
        reply.spend(length);
        out.list(length, (index) => this.print(rul.rul_routined_compound_item!(atom, index), reply));
      } else {
        const text = reply.decode(this.spell(atom, rul.rul_atom_to_string, reply));
        printReadForm(text, out, (address) => this.printAddress(address, reply));
      }
    }
  }

  private printAddress(address: Numeric, reply: Reply): void {
    printHandle(this.handles, address, undefined, reply);
  }

  /** The read form is never shorter than the print form, so its length does for both. */
  private spell(atom: Numeric, speller: Callable, reply: Reply): Buffer {
    const buffer = Buffer.alloc(Math.max(Number(this.rul.rul_atom_to_string_length(atom)), MAX_SYMBOL_BYTES) + 1);
    speller(buffer, buffer.length, atom);
    const text = buffer.subarray(0, buffer.indexOf(0));
    reply.spend(text.length);
    return text;
  }
}

export function printHandle(handles: Handles, address: Numeric, kind: string | undefined, { out }: Reply): void {
  out.ascii(address === 0 ? 'null' : `{"opaque":"${handles.tokenFor(address, kind)}"}`);
}
