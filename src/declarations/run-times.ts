// What a library has of RuleWorks' run-time, or of our header's stand-in for it.
import { ATOM_FUNCTIONS } from '../model/linker.js';
import type { Link } from '../model/routine.js';
import { Malformed } from './cursor.js';
import type { OpenLibrary } from './libraries.js';
import type { Declaration } from './routine.js';
import type { Symbols } from './symbols.js';

/** The first is the public one, which the linker leaves out of a library unless something there calls it. */
export const RUN_TIME_INITIALIZERS = ['rul_initialize', 'rul__initialize'];

const OF_RULEWORKS = 'rul__mol_init';
const OF_OUR_HEADER = 'rul_routined_end_call';
const LINK_FLAGS = '-Wl,-u,rul_atom_is_iatom,-u,rul_initialize';

/** The symbols that tell which run-time each of these libraries has. */
export function runTimeLinks(libraries: OpenLibrary[]): Link[] {
  const symbols = [...Object.keys(ATOM_FUNCTIONS), ...RUN_TIME_INITIALIZERS, OF_RULEWORKS, OF_OUR_HEADER];
  return libraries.flatMap(({ index }) => symbols.map((symbol) => ({ library: index, symbol })));
}

/** Refuses a routine that has an ATOM, unless its library has one set of atom functions, and all of it. */
export function requireAtomFunctions({ name, place }: Declaration, library: OpenLibrary, symbols: Symbols): void {
  const has = (symbol: string): boolean => symbols.get(library.index, symbol) !== undefined;
  if (has(OF_RULEWORKS) && has(OF_OUR_HEADER)) {
    throw new Malformed(
      place,
      `${name} uses ATOM, but ${library.name} holds two run-times, RuleWorks' and routined's, whose atoms differ`,
      `compile with RuleWorks' own rul_rtl.h in place of ours, and link with ${LINK_FLAGS}`,
    );
  }
  const lacking = Object.keys(ATOM_FUNCTIONS).find((symbol) => !has(symbol));
  if (!lacking) return;
  const hint = has(OF_RULEWORKS)
    ? `it has RuleWorks' run-time, but the linker left out the atom functions: link with ${LINK_FLAGS}`
    : 'include <rul_rtl.h>, and build with: cc -shared -fPIC mine.c $(routined cflags) -o libmine.so';
  throw new Malformed(place, `${name} uses ATOM, but ${library.name} has no ${lacking}`, hint);
}
