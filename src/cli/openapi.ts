// routined openapi: prints the document that a server of these declarations would serve.
import { describeApi } from '../http/app.js';
import { load } from '../service/service.js';
import { inputsOf, limitsOf } from './config.js';
import type { Settings } from './flags.js';
import { printDiagnostics, requireTable, terminalHost } from './loading.js';

export async function openapi(paths: string[], settings: Settings): Promise<void> {
  const loaded = await load(terminalHost(limitsOf(settings)), inputsOf(paths, settings));
  const table = requireTable(loaded);
  printDiagnostics(loaded.diagnostics);
  console.log(JSON.stringify(await describeApi(table), null, 2));
}
