// What each block can name: its own members, then those of the declaration blocks that it uses. Nothing is copied
// from block to block, so a large block costs the same however many use it.
import { getOrAdd } from '../model/maps.js';
import type { Block } from './blocks.js';

const MOST_HINTED = 1000;
const NOTHING: ReadonlyMap<string, never> = new Map<string, never>();

/** One kind of name, such as routines, in all blocks. Blocks go by name, so those called `main` are one. */
export class Scopes<T> {
  /** The members of declaration blocks, and those of other blocks. */
  private readonly shared = new Map<string, Map<string, T>>();
  private readonly kept = new Map<string, Map<string, T>>();
  /** For each block, those that it uses, with their positions. */
  private readonly used = new Map<string, Map<string, number>>();
  /** For each name, the blocks that share it. */
  private readonly sharers = new Map<string, string[]>();
  /** What one block has lately found in others, since a file may ask for the same name any number of times. */
  private recent = { block: '', found: new Map<string, T>() };

  /** Adds the member, unless its name already means something in the block. Gives that, if so. */
  declare(block: Block, name: string, member: T): T | undefined {
    const earlier = this.find(block.name, name);
    if (earlier) return earlier;
    const shares = block.kind === 'DECLARATION-BLOCK';
    getOrAdd(shares ? this.shared : this.kept, block.name, () => new Map<string, T>()).set(name, member);
    if (shares) getOrAdd(this.sharers, name, () => []).push(block.name);
    return undefined;
  }

  /** Whether `use` would let the block name anything more. The other block must have all its members by now. */
  gainsFrom(block: string, other: string): boolean {
    return block !== other && this.shared.has(other) && !this.usedBy(block).has(other);
  }

  /** What the other block itself uses is not passed on. */
  use(block: string, other: string): void {
    if (!this.gainsFrom(block, other)) return;
    const used = getOrAdd(this.used, block, () => new Map<string, number>());
    used.set(other, used.size);
  }

  /** It must come after all else, since the first meaning of a name stands. */
  useBundled(blocks: Block[]): void {
    for (const { name, bundledUses } of blocks) for (const other of bundledUses) this.use(name, other);
  }

  /** Follows every USES, without looking for clashes. */
  useAll(blocks: Block[]): void {
    for (const { name, uses } of blocks) for (const other of uses) this.use(name, other.name);
    this.useBundled(blocks);
  }

  find(block: string, name: string): T | undefined {
    return this.kept.get(block)?.get(name) ?? this.sharedBy(block).get(name) ?? this.findInUsed(block, name);
  }

  sharedBy(block: string): ReadonlyMap<string, T> {
    return this.shared.get(block) ?? NOTHING;
  }

  ownOf(block: string): ReadonlyMap<string, T>[] {
    return [this.kept.get(block) ?? NOTHING, this.sharedBy(block)];
  }

  usedBy(block: string): ReadonlyMap<string, number> {
    return this.used.get(block) ?? NOTHING;
  }

  sharersOf(name: string): readonly string[] {
    return this.sharers.get(name) ?? [];
  }

  /** The blocks that can name anything. */
  blocks(): Set<string> {
    return new Set([...this.shared.keys(), ...this.kept.keys(), ...this.used.keys()]);
  }

  *namesIn(block: string): Generator<string> {
    for (const members of this.ownOf(block)) yield* members.keys();
    for (const other of this.usedBy(block).keys()) yield* this.sharedBy(other).keys();
  }

  /** No more than a search for a near name can afford. */
  someNamesIn(block: string): string[] {
    const names: string[] = [];
    for (const name of this.namesIn(block)) if (names.push(name) === MOST_HINTED) break;
    return names;
  }

  *members(): Generator<T> {
    for (const members of [...this.shared.values(), ...this.kept.values()]) yield* members.values();
  }

  private findInUsed(block: string, name: string): T | undefined {
    if (!this.used.has(block)) return undefined;
    if (this.recent.block !== block) this.recent = { block, found: new Map() };
    const member = this.recent.found.get(name) ?? this.searchUsed(block, name);
    if (member) this.recent.found.set(name, member);
    return member;
  }

  /** The first used block that has the name wins. Either list may be long, so the shorter is searched. */
  private searchUsed(block: string, name: string): T | undefined {
    const [used, sharers] = [this.usedBy(block), this.sharersOf(name)];
    const inOrder =
      used.size <= sharers.length
        ? used.keys()
        : sharers.filter((other) => used.has(other)).sort((a, b) => used.get(a)! - used.get(b)!);
    for (const other of inOrder) {
      const member = this.sharedBy(other).get(name);
      if (member) return member;
    }
    return undefined;
  }
}
