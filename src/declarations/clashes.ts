// Finds the names that a USES would give a second meaning, without going through a large block for each of its users.
import { getOrAdd } from '../model/maps.js';
import type { Scopes } from './scope.js';

/** Of the names on which two used blocks clash, this many are reported. */
const MOST_PER_PAIR = 10;

export interface Clash<T> {
  /** What the name already means in the block. */
  earlier: T;
  member: T;
}

export class Clashes<T> {
  private readonly contested = new Map<string, boolean>();
  private readonly contestedByBlock = new Map<string, string[]>();
  private readonly pairs = new Map<string, Map<string, string[]>>();

  /** The declaration blocks must have all their members before it is asked anything. */
  constructor(
    private readonly scopes: Scopes<T>,
    /** Whether two members of one name are of interest. Those that are not must be interchangeable. */
    private readonly clash: (a: T, b: T) => boolean,
  ) {}

  /** The members of `other` that clash with what the block can name so far. */
  ofUsing(block: string, other: string): Clash<T>[] {
    const { scopes } = this;
    if (!scopes.gainsFrom(block, other)) return [];
    const offered = scopes.sharedBy(other);
    const suspects = this.suspectsInUsed(block, other);
    for (const own of scopes.ownOf(block)) {
      const [fewer, more] = own.size <= offered.size ? [own, offered] : [offered, own];
      for (const name of fewer.keys()) if (more.has(name)) suspects.add(name);
    }
    return [...suspects].flatMap((name) => {
      const [earlier, member] = [scopes.find(block, name), offered.get(name)!];
      return earlier && this.clash(earlier, member) ? [{ earlier, member }] : [];
    });
  }

  /** It goes by the names of `other`, or by the blocks that are used so far, whichever are fewer. */
  private suspectsInUsed(block: string, other: string): Set<string> {
    const [used, contested] = [this.scopes.usedBy(block), this.contestedIn(other)];
    if (contested.length <= used.size) return new Set(contested);
    const suspects = new Set<string>();
    for (const each of used.keys()) for (const name of this.between(each, other)) suspects.add(name);
    return suspects;
  }

  /** The block's names on which any two blocks clash. As a rule there are none. */
  private contestedIn(block: string): string[] {
    const { scopes } = this;
    const isContested = (name: string): boolean =>
      getOrAdd(this.contested, name, () => {
        const [first, ...others] = scopes.sharersOf(name).map((each) => scopes.sharedBy(each).get(name)!);
        return others.some((each) => this.clash(first!, each));
      });
    return getOrAdd(this.contestedByBlock, block, () => [...scopes.sharedBy(block).keys()].filter(isContested));
  }

  private between(first: string, second: string): string[] {
    const [ours, theirs] = [this.contestedIn(first), this.contestedIn(second)];
    if (ours.length === 0) return ours;
    const pairs = getOrAdd(this.pairs, first, () => new Map<string, string[]>());
    return getOrAdd(pairs, second, () => {
      const [a, b] = [this.scopes.sharedBy(first), this.scopes.sharedBy(second)];
      return (ours.length <= theirs.length ? ours : theirs)
        .filter((name) => a.has(name) && b.has(name) && this.clash(a.get(name)!, b.get(name)!))
        .slice(0, MOST_PER_PAIR);
    });
  }
}
