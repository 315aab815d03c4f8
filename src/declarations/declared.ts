// The routines that each block's declarations can name, whether they are served or not.
import type { Absence } from '../model/table.js';
import type { Type } from '../model/types.js';
import { didYouMean, shorten } from '../model/wording.js';
import type { Binding, Bound } from './bind.js';
import { isBundled } from './blocks.js';
import { AlreadyReported, Malformed } from './cursor.js';
import type { Place } from './diagnostics.js';
import type { ParsedBlock } from './parse.js';
import type { Declaration } from './routine.js';
import { Scopes } from './scope.js';

/** What became of a declaration that has no error. */
export interface Outcome {
  declaration: Declaration;
  bound?: Bound;
  absence?: Absence;
}

export class Declared {
  /** An empty object stands for one that has had an error. */
  private readonly scopes = new Scopes<Partial<Outcome>>();
  private readonly bundledBlocks: Set<string>;

  constructor(blocks: ParsedBlock[], { bound, unbound }: Binding) {
    const { scopes } = this;
    this.bundledBlocks = new Set(blocks.filter(isBundled).map(({ name }) => name));
    for (const each of bound)
      scopes.declare(each.block, each.declaration.name, { declaration: each.declaration, bound: each });
    for (const { block, declaration, absence } of unbound)
      scopes.declare(block, declaration.name, { declaration, absence });
    for (const block of blocks)
      for (const { name } of block.routineForms) scopes.declare(block, name.text.toLowerCase(), {});
    scopes.useAll(blocks);
  }

  /** Whether the name means a routine. It does wherever there is one, unless that is bundled and the struct is not. */
  winsOver(block: string, name: string, struct: Type | undefined): boolean {
    const outcome = this.scopes.find(block, name);
    if (!outcome?.declaration?.place.source.isBundled) return outcome !== undefined;
    return !struct || this.bundledBlocks.has(struct.defined!.block);
  }

  /** For a name that is written at `place`. */
  find(block: string, name: string, place: Place): Outcome {
    const outcome = this.scopes.find(block, name);
    if (outcome?.declaration) return outcome as Outcome;
    if (outcome) throw new AlreadyReported(name);
    const hint = didYouMean(name, this.scopes.someNamesIn(block)) ?? 'declare it here, or name its block in USES';
    throw new Malformed(place, `no routine in this block's scope is named ${shorten(name)}`, hint);
  }
}
