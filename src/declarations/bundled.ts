// A release may bundle a block under a name that a user already has. The user's then keeps the name.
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
