// A release may bundle a block under a name that a user already has. The user's then keeps the name.
import type { Routine } from '../model/routine.js';
import type { Directory } from '../model/table.js';
import { type Block, isBundled } from './blocks.js';

const PREFIX = 'bundled-';

/** The bundled block goes on under another name, by which the other bundled ones use it. */
export function renameShadowed(blocks: Block[]): void {
  const taken = new Set(blocks.filter((block) => !isBundled(block)).map(({ name }) => name));
  const bundled = blocks.filter(isBundled);
  const renamed = new Map<string, string>();
  for (const block of bundled) {
    const { name } = block;
    while (taken.has(block.name)) block.name = PREFIX + block.name;
    renamed.set(name, block.name);
  }
  for (const use of bundled.flatMap(({ uses }) => uses)) use.name = renamed.get(use.name) ?? use.name;
}

/** Moves the bundled blocks that users' blocks use to `bundledUses`. */
export function separateBundledUses(blocks: Block[]): void {
  const bundled = new Set(blocks.filter(isBundled).map(({ name }) => name));
  for (const block of blocks.filter((each) => !isBundled(each))) {
    block.bundledUses = block.uses.flatMap(({ name }) => (bundled.has(name) ? name : []));
    block.uses = block.uses.filter(({ name }) => !bundled.has(name));
  }
}

/** A worker has no directory, yet must not take a bundled routine as a callback in place of a user's unserved one. */
export function markHidden(
  routines: ReadonlyMap<{ block: Block }, Routine>,
  blocks: Block[],
  directory: Directory,
): void {
  const theirs = blocks.filter((block) => !isBundled(block));
  const names = new Set(theirs.flatMap(({ routineForms }) => routineForms.map(({ name }) => name.text.toLowerCase())));
  for (const [{ block }, routine] of routines) {
    if (!isBundled(block) || !names.has(routine.bareName)) continue;
    routine.hiddenIn = theirs
      .filter(
        ({ name, bundledUses }) =>
          bundledUses.includes(block.name) && !directory.meaningsOf(`${name}.${routine.bareName}`),
      )
      .map(({ name }) => name);
  }
}
