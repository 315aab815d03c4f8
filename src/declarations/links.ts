// Finds the variables and the routines that fixed values and defaults name.
import { type CallbackType, whyNotFitting } from '../kinds/callback.js';
import { getOrAdd } from '../model/maps.js';
import { type Link, linkKey, type Signature } from '../model/routine.js';
import { elementOf, type Field, isLinked, type Linked, type Type, withArticle } from '../model/types.js';
import { count, shorten, someOf } from '../model/wording.js';
import { Malformed } from './cursor.js';
import { placeOf } from './field-values.js';
import type { OpenLibrary } from './libraries.js';
import type { Declaration } from './routine.js';
import type { Symbols } from './symbols.js';

export interface Mention {
  linked: Linked;
  /** Of the field that it is given to. */
  type: Type;
}

const WITHIN_STRUCTS = new WeakMap<Field[], Mention[]>();

function mentionsIn(fields: Field[]): Mention[] {
  const known = WITHIN_STRUCTS.get(fields);
  if (known) return known;
  const all = [...new Set(fields.map(({ type }) => elementOf(type).fields))].flatMap((inner) =>
    mentionsIn(inner ?? []),
  );
  for (const { type, fixed, fallback } of fields) {
    const linked = fixed ?? fallback;
    if (isLinked(linked)) all.push({ linked, type });
  }
  // Each routine that uses a struct goes through its mentions, so repeats are dropped.
  const distinct = new Map<string, Mention>();
  for (const each of all)
    getOrAdd(distinct, `${linkKey(each.linked)} ${each.type.defined?.digest ?? each.type.name}`, () => each);
  const mentions = [...distinct.values()];
  if (fields.length > 0) WITHIN_STRUCTS.set(fields, mentions);
  return mentions;
}

export function mentionsOf({ signature, steps }: Declaration): Mention[] {
  return [signature.parameters, ...(steps?.structs.map(({ fields }) => fields!) ?? [])].flatMap(mentionsIn);
}

/** All that the linker must be asked, for `findVariable`. */
export function variableLinks(declaration: Declaration, libraries: OpenLibrary[]): Link[] {
  return mentionsOf(declaration).flatMap(({ linked: { form, target } }) =>
    form === 'variable' ? libraries.map(({ index }) => ({ library: index, symbol: target })) : [],
  );
}

export function findVariable({ linked, type }: Mention, libraries: OpenLibrary[], symbols: Symbols): Link {
  const [symbol, place] = [linked.target, placeOf(linked)];
  const library = libraries.find(({ index }) => symbols.get(index, symbol));
  const name = shorten(symbol);
  if (!library) {
    const message = `there is no variable ${name} in ${someOf(libraries, 'or', (each) => each.name)}`;
    throw new Malformed(place, message, 'a macro is no variable: give its value with CONSTANT');
  }
  const { isFunction, bytes } = symbols.get(library.index, symbol)!;
  if (isFunction)
    throw new Malformed(place, `${name} is a function, not a variable`, 'to pass a function, use a CALLBACK');
  if (bytes && bytes !== type.bytes)
    throw new Malformed(place, `${name} has ${count(bytes, 'byte')}, but ${withArticle(type)} has ${type.bytes}`);
  return { library: library.index, symbol };
}

export function checkCallback({ linked, type }: Mention, name: string, signature: Signature): void {
  const misfit = whyNotFitting(type as CallbackType, signature);
  if (misfit) throw new Malformed(placeOf(linked), `${shorten(name)} does not fit: ${misfit}`);
}
