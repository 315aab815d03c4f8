// Decides what each name means: duplicates, USES, and bare names.
import { didYouMean, listOf } from '../model/wording.js';
import type { Bound } from './bind.js';
import type { Block } from './blocks.js';
import { type Diagnostics, type Place, showPlace } from './diagnostics.js';

type Scope = Map<string, Bound>;

function append<K, V>(map: Map<K, V[]>, key: K, value: V): void {
  const values = map.get(key);
  if (values) values.push(value);
  else map.set(key, [value]);
}

/** Equal for declarations that bind the same function, and differ only in parameter names and DOC. */
function identity({ declaration, target, freesWith }: Bound): string {
  return JSON.stringify([target.address, freesWith?.address, declaration.signature], (key, value: unknown) =>
    key === 'name' ? undefined : typeof value === 'bigint' ? String(value) : value,
  );
}

function parameterNames({ declaration }: Bound): string {
  return declaration.signature.parameters.map(({ name }) => name).join(' ');
}

export function fullName({ block, declaration }: Bound): string {
  return `${block.name}.${declaration.name}`;
}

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

/** Whoever calls an entry block's function shares its state. */
function markStateful(bound: Bound[], diagnostics: Diagnostics): void {
  const entries = new Set(bound.filter(({ entryBlock }) => entryBlock).map(({ target }) => target.address));
  for (const { declaration, target } of bound) {
    if (!entries.has(target.address)) continue;
    declaration.signature.stateful = true;
    if (declaration.signature.pure)
      diagnostics.error(declaration.place, `${declaration.name} is an entry block, so it cannot be PURE`);
  }
}

function admit(scope: Scope, routine: Bound, place: Place, diagnostics: Diagnostics): void {
  const { name } = routine.declaration;
  const earlier = scope.get(name);
  if (!earlier) scope.set(name, routine);
  if (!earlier || earlier === routine) return;
  // An entry block that calls itself has to declare itself.
  if (earlier.entryBlock && earlier.target.address === routine.target.address) return;
  const here = place === routine.declaration.place ? name : `${name}, from ${showPlace(routine.declaration.place)},`;
  const there = showPlace(earlier.declaration.place);
  if (identity(earlier) === identity(routine)) {
    diagnostics.warning(place, `${here} is already declared at ${there}; this one is identical, and ignored`);
  } else {
    diagnostics.error(
      place,
      `${here} differs from its declaration at ${there}`,
      'rename one, with ALIAS-FOR for its function',
    );
  }
}

function usedBlock(name: string, place: Place, blocks: Map<string, Block>, diagnostics: Diagnostics): boolean {
  const used = blocks.get(name);
  if (used?.kind === 'DECLARATION-BLOCK') return true;
  if (used) diagnostics.error(place, `${name} is not a declaration block`, 'USES takes only declaration blocks');
  else
    diagnostics.error(
      place,
      `there is no block ${name}`,
      didYouMean(name, blocks.keys()) ?? 'load the file that declares it too',
    );
  return false;
}

function buildScopes(blocks: Block[], bound: Bound[], diagnostics: Diagnostics): Map<string, Scope> {
  const members = new Map<Block, Bound[]>();
  for (const routine of bound) append(members, routine.block, routine);
  const byName = new Map(blocks.map((block) => [block.name, block]));
  const scopes = new Map(blocks.map(({ name }): [string, Scope] => [name, new Map<string, Bound>()]));
  const isDeclarationBlock = (block: Block): number => Number(block.kind === 'DECLARATION-BLOCK');
  for (const block of blocks.toSorted((a, b) => isDeclarationBlock(b) - isDeclarationBlock(a))) {
    const scope = scopes.get(block.name)!;
    const own = members.get(block) ?? [];
    const admitOwn = (routine: Bound): void => admit(scope, routine, routine.declaration.place, diagnostics);
    own.filter(({ entryBlock }) => entryBlock).forEach(admitOwn);
    for (const token of block.uses) {
      const name = token.text.toLowerCase();
      if (!usedBlock(name, token, byName, diagnostics)) continue;
      for (const routine of scopes.get(name)!.values()) admit(scope, routine, token, diagnostics);
    }
    own.filter(({ entryBlock }) => !entryBlock).forEach(admitOwn);
  }
  return scopes;
}

function meaningsOfBareName(namesakes: Bound[], diagnostics: Diagnostics): Bound[] {
  const entry = namesakes.find(({ entryBlock }) => entryBlock);
  const [first, ...others] = entry
    ? [entry, ...namesakes.filter(({ target }) => target.address !== entry.target.address)]
    : namesakes;
  const rival = others.find(
    (each) => identity(each) !== identity(first!) || parameterNames(each) !== parameterNames(first!),
  );
  if (!rival) return [first!];
  const hint = `callers must write ${listOf(namesakes.map(fullName), 'or')}`;
  const { place, name } = rival.declaration;
  diagnostics.warning(
    place,
    `the bare name ${name} is ambiguous: it differs at ${showPlace(first!.declaration.place)}`,
    hint,
  );
  return namesakes;
}

/** The routines to serve, in name order, and what each full or bare name may mean. */
export function resolveNames(
  blocks: Block[],
  bound: Bound[],
  diagnostics: Diagnostics,
): { served: Bound[]; meanings: Map<string, Bound[]> } {
  markStateful(bound, diagnostics);
  const meanings = new Map<string, Bound[]>();
  for (const [block, scope] of buildScopes(blocks, bound, diagnostics)) {
    for (const [name, routine] of scope) meanings.set(`${block}.${name}`, [routine]);
  }
  const served = [...new Set([...meanings.values()].flat())].sort((a, b) => (fullName(a) < fullName(b) ? -1 : 1));
  const namesakes = new Map<string, Bound[]>();
  for (const routine of served) append(namesakes, routine.declaration.name, routine);
  for (const [name, routines] of namesakes) meanings.set(name, meaningsOfBareName(routines, diagnostics));
  return { served, meanings };
}
