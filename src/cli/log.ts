// The log: JSON lines, or readable text on a terminal. It chooses which events to show.
import { type Logger, pino } from 'pino';
import { type Diagnostic, render } from '../declarations/diagnostics.js';
import type { Event, PoolKind } from '../model/events.js';
import { printable } from './printable.js';

const CONSEQUENCES: Record<PoolKind, string> = {
  pool: 'a worker was lost, and is replaced',
  'default context': 'the default context lost its state, and starts afresh',
  'named context': 'a context lost its state, and has ended',
};

export async function createLog(level: string): Promise<Logger> {
  if (!process.stdout.isTTY) return pino({ level });
  const { default: pretty } = await import('pino-pretty');
  return pino({ level }, pretty({ sync: true, singleLine: true, ignore: 'pid,hostname' }));
}

export function logEvent(log: Logger, event: Event): void {
  if (event.type === 'output') {
    // JSON leaves the C1 controls as they are, and a terminal obeys them.
    log.info(
      {
        workerPid: event.workerPid,
        stream: event.stream,
        line: process.stdout.isTTY ? printable(event.line) : event.line,
      },
      'a routine printed',
    );
  } else if (event.type === 'output-dropped') {
    log.warn({ bytes: event.bytes }, 'routines printed more than the log takes, and the rest was dropped');
  } else if (event.type === 'worker-lost') {
    const { poolKind, cause, reason, workerPid } = event;
    if (cause === 'start-failed') log.error({ lane: poolKind, cause, reason }, 'a worker could not start');
    else log.warn({ lane: poolKind, cause, reason, workerPid }, CONSEQUENCES[poolKind]);
  }
}

export function logDiagnostics(log: Logger, diagnostics: Diagnostic[]): void {
  for (const diagnostic of diagnostics) log[diagnostic.severity === 'error' ? 'error' : 'warn'](render(diagnostic));
}
