// From sources to blocks with their declarations. It opens no library.
import { type Block, hasSeparator, readBlocks } from './blocks.js';
import { renameShadowed, separateBundledUses } from './bundled.js';
import { readClauses } from './clauses.js';
import { Definitions } from './definitions.js';
import type { Diagnostics, Source } from './diagnostics.js';
import { keyword } from './read.js';
import { type Declaration, parseDeclaration, ROUTINE_CLAUSES, STEPS_CLAUSES } from './routine.js';
import { checkUses, distinctBlocks } from './uses.js';
import type { Vocabulary } from './vocabulary.js';

export interface ParsedBlock extends Block {
  /** Those that have no error. */
  routines: Declaration[];
  /** The function that an entry block compiles to. */
  entry?: Declaration;
}

function parseMembers(block: Block, vocabulary: Vocabulary, diagnostics: Diagnostics): ParsedBlock {
  const { entryForm } = block;
  const entry =
    entryForm && parseDeclaration(entryForm.form.list, entryForm.name, entryForm.clauses, vocabulary, diagnostics);
  const routines = block.routineForms.flatMap(({ name, form }) => {
    if (diagnostics.isFull(name)) return [];
    const errorsBefore = diagnostics.errorCount;
    const clauses = readClauses(
      form,
      keyword(form.list.first) === 'ROUTINE' ? STEPS_CLAUSES : ROUTINE_CLAUSES,
      diagnostics,
    );
    const declaration = parseDeclaration(form.list, name, clauses, vocabulary, diagnostics);
    return declaration && diagnostics.errorCount === errorsBefore && !hasSeparator(name) ? [declaration] : [];
  });
  return Object.assign(block, { routines, entry });
}

export function parseSources(sources: Source[], diagnostics: Diagnostics): ParsedBlock[] {
  const all = sources.flatMap((source) => readBlocks(source, diagnostics));
  renameShadowed(all);
  const blocks = distinctBlocks(
    all.filter(({ name }) => name !== ''),
    diagnostics,
  );
  checkUses(blocks, diagnostics);
  separateBundledUses(blocks);
  // Those with no name of their own are still checked, under one that no file can write.
  const counted = new Set(blocks);
  const strays = all.filter((block) => !counted.has(block));
  strays.forEach((block, index) => (block.name = `/${index}`));
  const definitions = new Definitions([...blocks, ...strays], diagnostics);
  const parse = (block: Block): ParsedBlock => parseMembers(block, definitions.vocabularyOf(block), diagnostics);
  strays.forEach(parse);
  return blocks.map(parse);
}
