// One call with no server: the same way as over HTTP, on a pool of one worker.
import type { Answer } from '../model/errors.js';
import { call } from '../service/call.js';
import { load, Service } from '../service/service.js';
import { spelledArguments } from '../plan/spelling.js';
import { inputsOf, limitsOf } from './config.js';
import type { Settings } from './flags.js';
import { printDiagnostics, requireTable, terminalHost } from './loading.js';
import { operandsToJson } from './operands.js';

export async function callLocally(name: string, operands: string[], settings: Settings): Promise<Answer> {
  const host = terminalHost(limitsOf({ ...settings, workers: 1 }));
  const loaded = await load(host, inputsOf([], settings));
  const table = requireTable(loaded);
  // Only then are warnings of use: they tell which package has the routine.
  if (!table.lookUp(name)) printDiagnostics(loaded.diagnostics);
  const routine = table.get(name);
  const text = Buffer.from(operandsToJson(operands, spelledArguments(routine.parameters)));
  const service = await Service.start(host, table);
  const caller = { context: undefined, strict: settings.strict, isGone: (): boolean => false };
  try {
    return await new Promise((resolve, reject) => call(service.current, routine, text, caller, resolve, reject));
  } finally {
    await service.close();
  }
}
