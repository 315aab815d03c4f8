// Checks the names of blocks: that none is repeated, and that each USES names a declaration block.
import { getOrAdd } from '../model/maps.js';
import { didYouMean } from '../model/wording.js';
import type { Block } from './blocks.js';
import { type Diagnostics, showPlace } from './diagnostics.js';

/** Each hint compares a name with that of every block, so the hints stop after this many comparisons. */
const MOST_COMPARISONS = 1_000_000;

/** The blocks that count: all but those that repeat a name. */
export function distinctBlocks(blocks: Block[], diagnostics: Diagnostics): Block[] {
  const first = new Map<string, Block>();
  const distinct = blocks.filter((block) => {
    const earlier = first.get(block.name);
    if (!earlier) first.set(block.name, block);
    else if (block.name !== 'main') {
      diagnostics.error(
        block.place,
        `block ${block.name} is also declared at ${showPlace(earlier.place)}`,
        'rename one',
      );
      return false;
    }
    return true;
  });
  // Of identical declarations in several `main`s the first stands, and that must not hang on the order of paths.
  const mains = distinct.filter(({ name }) => name === 'main');
  mains.sort((a, b) => a.place.source.file.localeCompare(b.place.source.file));
  return [...distinct.filter(({ name }) => name !== 'main'), ...mains];
}

/** Reports each name in a USES that is not a declaration block's, and takes it out. */
export function checkUses(blocks: Block[], diagnostics: Diagnostics): void {
  const kinds = new Map(blocks.map(({ name, kind }) => [name, kind]));
  const names = [...kinds.keys()];
  // A long name takes longer to compare.
  const comparisons = names.reduce((sum, name) => sum + Math.ceil(name.length / 32), 0);
  const hints = new Map<string, string>();
  const hintFor = (name: string): string | undefined =>
    hints.size * comparisons < MOST_COMPARISONS
      ? getOrAdd(hints, name, () => didYouMean(name, names) ?? 'load the file that declares it too')
      : hints.get(name);

  for (const block of blocks) {
    block.uses = block.uses.filter(({ name, place }) => {
      const kind = kinds.get(name);
      if (kind === 'DECLARATION-BLOCK') return true;
      if (kind) diagnostics.error(place, `${name} is not a declaration block`, 'USES takes only declaration blocks');
      else diagnostics.error(place, `there is no block ${name}`, diagnostics.isFull(place) ? undefined : hintFor(name));
      return false;
    });
  }
}
