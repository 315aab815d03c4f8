// routined check: loads and binds, and prints the diagnostics and the routines.
import { showExpression } from '../model/expression.js';
import type { Routine } from '../model/routine.js';
import { type Field, isArgument, isOutput, sizesOf } from '../model/types.js';
import { count } from '../model/wording.js';
import { load } from '../service/service.js';
import { inputsOf, limitsOf } from './config.js';
import type { Settings } from './flags.js';
import { printDiagnostics, requireTable, terminalHost } from './loading.js';

function show({ name, type }: Field): string {
  const sizes = sizesOf(type).map((size) => `[${size ? showExpression(size) : ''}]`);
  return `${name ? `${name}: ` : ''}${type.name}${sizes.join('')}`;
}

function signature({ name, parameters, result }: Routine): string {
  const outputs = [...(result ? [{ ...result, name: '' }] : []), ...parameters.filter(isOutput)];
  return `${name}(${parameters.filter(isArgument).map(show).join(', ')})${outputs.length > 0 ? ' -> ' : ''}${outputs.map(show).join(', ')}`;
}

export async function check(paths: string[], settings: Settings): Promise<void> {
  const loaded = await load(terminalHost(limitsOf(settings)), inputsOf(paths, settings));
  const { routines } = requireTable(loaded);
  printDiagnostics(loaded.diagnostics);
  console.log([...routines.map(signature), count(routines.length, 'routine')].join('\n'));
}
