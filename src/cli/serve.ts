// routined serve: starts the service, listens, and stops on a signal.
import { buildApp } from '../http/app.js';
import { Bodies } from '../http/bodies.js';
import { Guards, isLoopback } from '../http/guards.js';
import { listen, stopListening } from '../http/server.js';
import { count } from '../model/wording.js';
import { createHost, load, Service } from '../service/service.js';
import { inputsOf, limitsOf } from './config.js';
import { type Settings, UsageError } from './flags.js';
import { requireTable } from './loading.js';
import { createLog, logDiagnostics, logEvent } from './log.js';
import { readTokens } from './tokens.js';

function guardsFor({ host, noAuth, tokenFile }: Settings): Guards {
  const guards = new Guards(readTokens(tokenFile), noAuth);
  if (guards.hasTokens && noAuth) throw new UsageError('--no-auth cannot go with a token');
  if (guards.hasTokens || noAuth || isLoopback(host)) return guards;
  throw new UsageError(
    `anyone who can reach ${host} could call the routines: set ROUTINED_TOKEN or --token-file, or pass --no-auth`,
  );
}

export async function serve(paths: string[], settings: Settings): Promise<void> {
  const guards = guardsFor(settings);
  const stopSignal = new Promise((resolve) => process.on('SIGTERM', resolve).on('SIGINT', resolve));
  const log = await createLog(settings.logLevel);
  const limits = limitsOf(settings);
  const host = createHost(limits, (event) => logEvent(log, event));
  const loaded = await load(host, inputsOf(paths, settings));
  const table = requireTable(loaded);
  logDiagnostics(log, loaded.diagnostics);
  const service = await Service.start(host, table);
  try {
    const app = await buildApp({ ...settings, service, guards, bodies: new Bodies(limits.maxBody) }, log);
    const url = await listen(app, settings.host, settings.port);
    log.info(
      { url, workers: limits.workers, workerMemory: limits.workerMemory },
      `serving ${count(table.routines.length, 'routine')} at ${url}`,
    );

    log.info({ signal: await stopSignal }, 'finishing the accepted calls');
    await service.drain();
    await stopListening(app, settings.clientTimeout);
  } finally {
    await service.close();
  }
}
