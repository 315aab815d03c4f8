// From paths to a routine table: read, parse, bind, scope.
import type { Linker } from '../model/linker.js';
import type { Routine } from '../model/routine.js';
import { RoutineTable } from '../model/table.js';
import { bind, type Bound } from './bind.js';
import { parseBlocks } from './blocks.js';
import { type Diagnostic, Diagnostics } from './diagnostics.js';
import { ScopedDirectory } from './directory.js';
import { readSources } from './files.js';
import { runInitializers } from './initializers.js';
import { Libraries } from './libraries.js';
import { fullName, resolveNames } from './names.js';
import { checkUses, distinctBlocks } from './uses.js';

export interface Inputs {
  paths: string[];
  /** From `--library`. */
  libraries: string[];
}

export interface Loaded {
  /** Absent if there is an error. */
  table?: RoutineTable;
  diagnostics: Diagnostic[];
  /** The libraries that were asked for by path, whether they loaded or not. */
  libraryFiles: string[];
}

function toRoutine(bound: Bound, id: number): Routine {
  const { declaration, block, target, freesWith, entryBlock } = bound;
  return {
    ...declaration.signature,
    id,
    name: fullName(bound),
    block: block.name,
    bareName: declaration.name,
    description: declaration.description,
    example: declaration.example,
    declaration: declaration.text,
    entryBlock,
    link: target.link,
    freesWith: freesWith?.link,
    slack: target.library.slack,
  };
}

export async function loadDeclarations(inputs: Inputs, linker: Linker): Promise<Loaded> {
  const diagnostics = new Diagnostics();
  const parsed = readSources(inputs.paths, diagnostics).flatMap((source) => parseBlocks(source, diagnostics));
  const blocks = distinctBlocks(parsed, diagnostics);
  checkUses(blocks, diagnostics);
  const libraries = new Libraries(linker, inputs.libraries);
  await libraries.openAll(blocks, diagnostics);
  const initializers = await runInitializers(blocks, libraries, linker, diagnostics);
  const { bound, unbound } = await bind(blocks, libraries, linker, diagnostics);
  const resolved = resolveNames(blocks, bound, diagnostics);
  const report = { diagnostics: diagnostics.list(), libraryFiles: [...libraries.files] };
  if (diagnostics.errorCount > 0) return report;

  const routines = new Map(resolved.served.map((each, id) => [each, toRoutine(each, id)]));
  const program = { libraries: libraries.opened, initializers, routines: [...routines.values()] };
  return { table: new RoutineTable(program, new ScopedDirectory(resolved, routines, blocks, unbound)), ...report };
}
