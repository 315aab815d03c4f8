// The only place where the scripts reach into src/.
import { parseBlocks } from '../src/declarations/blocks.js';
import { Diagnostics, render, Source } from '../src/declarations/diagnostics.js';
import { createCompiler } from '../src/kinds/index.js';
import { decodeFile } from '../src/model/encoding.js';
import { Planner } from '../src/plan/planner.js';

/** Does all that the server does with a file of declarations, short of loading its libraries. */
export function readDeclarations(input: Buffer): void {
  const decoded = decodeFile(input);
  const diagnostics = new Diagnostics();
  const source = new Source('fuzz.rul', 'text' in decoded ? decoded.text : '');
  const routines = parseBlocks(source, diagnostics).flatMap((block) => block.routines);
  for (const { name, signature } of routines)
    new Planner({ ...signature, name, bareName: name }, createCompiler(undefined));
  diagnostics.list().forEach(render);
}
