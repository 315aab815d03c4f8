// Settles the routines that name other routines. One whose callee is left out is left out too.
import { getOrAdd } from '../model/maps.js';
import { linkKey } from '../model/routine.js';
import type { Absence } from '../model/table.js';
import type { Linked } from '../model/types.js';
import { didYouMean, shorten } from '../model/wording.js';
import type { Binding, Bound } from './bind.js';
import { AlreadyReported, attempt, Malformed } from './cursor.js';
import type { Diagnostics, Place } from './diagnostics.js';
import { placeOf } from './field-values.js';
import { checkCallback, type Mention, mentionsIn } from './links.js';
import type { ParsedBlock } from './parse.js';
import { Scopes } from './scope.js';

const MOST_HINTED = 1000;

/** What became of a declaration. One with neither has had an error. */
interface Outcome {
  bound?: Bound;
  absence?: Absence;
}

/** The routines that each block can name, whether they are served or not. */
class Declared {
  private readonly scopes = new Scopes<Outcome>();

  constructor(blocks: ParsedBlock[], { bound, unbound }: Binding) {
    const { scopes } = this;
    for (const each of bound) scopes.declare(each.block, each.declaration.name, { bound: each });
    for (const { block, name, absence } of unbound) scopes.declare(block, name, { absence });
    for (const block of blocks)
      for (const { name } of block.routineForms) scopes.declare(block, name.text.toLowerCase(), {});
    for (const block of blocks) for (const { name } of block.uses) scopes.use(block.name, name);
  }

  find(block: string, name: string, place: Place): Outcome {
    const outcome = this.scopes.find(block, name);
    if (outcome?.bound || outcome?.absence) return outcome;
    if (outcome) throw new AlreadyReported(name);
    const names: string[] = [];
    for (const each of this.scopes.namesIn(block)) if (names.push(each) === MOST_HINTED) break;
    const hint = didYouMean(name, names) ?? 'declare it here, or name its block in USES';
    throw new Malformed(place, `no routine in this block's scope is named ${shorten(name)}`, hint);
  }
}

function findCallback(mention: Mention, declared: Declared): Outcome {
  const { target } = mention.linked;
  const dot = target.indexOf('.');
  const name = target.slice(dot + 1);
  const outcome = declared.find(target.slice(0, dot), name, placeOf(mention.linked));
  if (outcome.bound) checkCallback(mention, name, outcome.bound.declaration.signature);
  return outcome;
}

export function settleDependencies(blocks: ParsedBlock[], binding: Binding, diagnostics: Diagnostics): Binding {
  let declared: Declared | undefined;
  // A struct's are the same for all who use it.
  const outcomes = new Map<Linked, Outcome | undefined>();
  const unbound = [...binding.unbound];
  const bound = binding.bound.filter(({ block, declaration, links }) =>
    mentionsIn(declaration.signature.parameters).every((mention) => {
      const { linked } = mention;
      if (linked.form !== 'routine') return true;
      const outcome = getOrAdd(outcomes, linked, () =>
        attempt(diagnostics, () => findCallback(mention, (declared ??= new Declared(blocks, binding)))),
      );
      if (outcome?.bound) links.set(linkKey(linked), outcome.bound.target.link);
      if (outcome?.absence) unbound.push({ block, name: declaration.name, absence: outcome.absence });
      return !outcome?.absence;
    }),
  );
  return { bound, unbound };
}
