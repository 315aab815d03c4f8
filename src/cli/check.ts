// routined check: loads and binds, and prints the diagnostics and the routines.
import { showExpression } from '../model/expression.js';
import { type Datum, isArgument, isOutput, type Routine } from '../model/routine.js';
import { count } from '../model/wording.js';
import { load } from '../service/service.js';
import { inputsOf, limitsOf } from './config.js';
import type { Settings } from './flags.js';
import { printDiagnostics, requireTable, terminalHost } from './loading.js';

function signature(routine: Routine): string {
  const { name, parameters, result } = routine;
  const show = ({ name: label, type, sizes }: Datum & { name?: string }): string =>
    `${label ? `${label}: ` : ''}${type}${sizes.map((size) => `[${size ? showExpression(size, routine) : ''}]`).join('')}`;
  const outputs = [...(result ? [{ ...result, name: undefined }] : []), ...parameters.filter(isOutput)];
  return `${name}(${parameters.filter(isArgument).map(show).join(', ')})${outputs.length > 0 ? ' -> ' : ''}${outputs.map(show).join(', ')}`;
}

export async function check(paths: string[], settings: Settings): Promise<void> {
  const loaded = await load(terminalHost(limitsOf(settings)), inputsOf(paths, settings));
  const { routines } = requireTable(loaded);
  printDiagnostics(loaded.diagnostics);
  console.log([...routines.map(signature), count(routines.length, 'routine')].join('\n'));
}
