// Prometheus metrics. Labels come from declarations and from the catalogue of errors, so no caller can add one.
import { Counter, Gauge, Histogram, Registry } from 'prom-client';
import { type Event, RESTART_CAUSES } from '../model/events.js';
import type { Executor } from './executor.js';

const BUCKETS = [0.0005, 0.002, 0.01, 0.05, 0.25, 1, 4, 16];

export class Metrics {
  // prom-client's default metrics are left out: their event-loop monitor would keep an idle server awake.
  readonly registry = new Registry();

  private readonly calls = new Counter({
    name: 'routined_calls_total',
    help: 'Calls and rows of batches, by routine and outcome: ok or an error code.',
    labelNames: ['routine', 'outcome'],
    registers: [this.registry],
  });

  private readonly durations = new Histogram({
    name: 'routined_call_duration_seconds',
    help: 'The time of single calls, from their last byte to their answer.',
    labelNames: ['routine', 'outcome'],
    buckets: BUCKETS,
    registers: [this.registry],
  });

  private readonly restarts = new Counter({
    name: 'routined_worker_restarts_total',
    help: 'Workers that were lost, by cause.',
    labelNames: ['cause'],
    registers: [this.registry],
  });

  private readonly reloads = new Counter({
    name: 'routined_reloads_total',
    help: 'Reloads, by outcome.',
    labelNames: ['outcome'],
    registers: [this.registry],
  });

  constructor() {
    for (const cause of RESTART_CAUSES) this.restarts.inc({ cause }, 0);
    for (const outcome of ['ok', 'failed']) this.reloads.inc({ outcome }, 0);
  }

  record(event: Event): void {
    if (event.type === 'calls') {
      const labels = { routine: event.routine.name, outcome: event.code ?? 'ok' };
      this.calls.inc(labels, event.count);
      if (event.seconds !== undefined) this.durations.observe(labels, event.seconds);
    } else if (event.type === 'worker-lost') this.restarts.inc({ cause: event.cause });
    else if (event.type === 'reloaded') this.reloads.inc({ outcome: event.succeeded ? 'ok' : 'failed' });
  }

  /** Adds the gauges, which are read from the executor that serves at the time. */
  watch(current: () => Executor): void {
    const add = (name: string, help: string, read: (executor: Executor) => number): void => {
      const collect = (): void => gauge.set(read(current()));
      const gauge: Gauge = new Gauge({ name, help, registers: [this.registry], collect });
    };
    add('routined_queue_length', 'Requests that wait for a worker.', ({ waiting }) => waiting);
    add('routined_workers', 'Workers of the pool that are up.', ({ pool }) => pool.liveWorkers);
    add('routined_workers_busy', 'Workers of the pool that are running a call.', ({ pool }) => pool.busyWorkers);
    add('routined_contexts', 'Named contexts that are open.', ({ contexts }) => contexts.openCount);
    add('routined_routines', 'Routines that are served.', ({ table }) => table.routines.length);
    add('process_resident_memory_bytes', 'The memory of the server alone.', () => process.memoryUsage.rss());
  }
}
