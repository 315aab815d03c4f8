// Binds each declaration to a function in its block's libraries.
import { ATOM_FUNCTIONS, type Linker } from '../model/linker.js';
import { type Link, usesFamily } from '../model/routine.js';
import type { Block } from './blocks.js';
import { attempt, Malformed } from './cursor.js';
import type { Diagnostics } from './diagnostics.js';
import type { Libraries, OpenLibrary, SearchPath } from './libraries.js';
import type { Token } from './read.js';
import type { Declaration } from './routine.js';
import { type Found, type Query, Symbols } from './symbols.js';

export interface Bound {
  declaration: Declaration;
  block: Block;
  target: Found;
  freesWith?: Found;
  entryBlock: boolean;
}

interface Pending {
  declaration: Declaration;
  block: Block;
  target: Query;
  freesWith?: Query;
}

function cQuery(name: Token, libraries: OpenLibrary[]): Query {
  return { name, language: 'c', libraries };
}

function pendingIn(block: Block, { routines: libraries, entry }: SearchPath): Pending[] {
  const pending = block.routines.map((declaration): Pending => {
    const { linkName, signature, freesWith } = declaration;
    const target = { name: linkName, language: signature.language, libraries };
    return { declaration, block, target, freesWith: freesWith && cQuery(freesWith, libraries) };
  });
  if (!block.entry) return pending;
  return [
    { declaration: block.entry, block, target: { ...cQuery(block.entry.linkName, entry), ownOnly: true } },
    ...pending,
  ];
}

function bindOne({ declaration, block, target: query, freesWith }: Pending, symbols: Symbols): Bound | undefined {
  const entryBlock = declaration === block.entry;
  const target = entryBlock ? symbols.find(query) : symbols.require(query);
  if (!target) return undefined;
  const lacking = Object.keys(ATOM_FUNCTIONS).find((symbol) => !symbols.get(target.link.library, symbol));
  if (lacking && usesFamily(declaration.signature, 'atom')) {
    const hint = 'include <rul_rtl.h>, and build with: cc -shared -fPIC mine.c $(routined cflags) -o libmine.so';
    throw new Malformed(
      declaration.place,
      `${declaration.name} uses ATOM, but ${target.library.name} has no ${lacking}`,
      hint,
    );
  }
  return { declaration, block, target, freesWith: freesWith && symbols.require(freesWith), entryBlock };
}

/** Runs each ON-LOAD function once, and gives those that a worker must run. */
export async function runInitializers(
  blocks: Block[],
  libraries: Libraries,
  linker: Linker,
  diagnostics: Diagnostics,
): Promise<Link[]> {
  const queries = blocks
    .toSorted((a, b) => a.name.localeCompare(b.name))
    .flatMap((block) => {
      const path = libraries.searchPath(block);
      return path ? block.initializers.map((name) => cQuery(name, path.routines)) : [];
    });
  const symbols = await Symbols.fetch(linker, queries);
  const seen = new Set<number>();
  const links: Link[] = [];
  for (const query of queries) {
    const found = attempt(diagnostics, () => symbols.require(query));
    if (!found || seen.has(found.address)) continue;
    seen.add(found.address);
    const problem = await linker.initialize(found.link);
    if (problem) diagnostics.error(query.name, `${found.link.symbol} failed: ${problem.reason}`);
    else links.push(found.link);
  }
  return links;
}

export async function bind(
  blocks: Block[],
  libraries: Libraries,
  linker: Linker,
  diagnostics: Diagnostics,
): Promise<Bound[]> {
  const pending = blocks.flatMap((block) => {
    const path = libraries.searchPath(block);
    return path ? pendingIn(block, path) : [];
  });
  const queries = pending.flatMap(({ target, freesWith }) => (freesWith ? [target, freesWith] : [target]));
  const atomFunctions = libraries.opened.flatMap((_, library) =>
    Object.keys(ATOM_FUNCTIONS).map((symbol) => ({ library, symbol })),
  );
  const symbols = await Symbols.fetch(linker, queries, atomFunctions);
  return pending.flatMap((each) => attempt(diagnostics, () => bindOne(each, symbols)) ?? []);
}
