// Sizes the pool to the machine, or to the container. Node 20 counts the host's cores, not the quota.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { MEGABYTE } from '../model/limits.js';

const FEWEST_WORKERS = 2;
const MOST_WORKERS = 16;
const MOST_WORKER_MB = 2048;
/** Node takes about 85 MB of a worker's cap, and OpenBLAS 136 MB more; without them it hangs. */
const USEFUL_WORKER_MB = 256;
const SERVER_MB = 256;

function numbersIn(file: string): number[] {
  try {
    return fs.readFileSync(file, 'utf8').trim().split(' ').map(Number);
  } catch {
    return []; // That kind of cgroup is not in use.
  }
}

/** The tightest CPU quota, in cores, of this process's cgroup and those above it. */
export function cpuQuota(root = '/sys/fs/cgroup', membership = '/proc/self/cgroup'): number {
  const lines = fs.existsSync(membership) ? fs.readFileSync(membership, 'utf8') : '';
  let tightest = Infinity;
  for (const [, controllers, group = '/'] of lines.matchAll(/^\d+:((?:[^:]*,)?cpu(?:,[^:]*)?|):(\/.*)$/gm)) {
    for (let folder = group, isTop = false; !isTop; folder = path.dirname(folder)) {
      isTop = folder === '/';
      const files = controllers
        ? [`cpu${folder}/cpu.cfs_quota_us`, `cpu${folder}/cpu.cfs_period_us`]
        : [`${folder}/cpu.max`];
      const [quota = NaN, period = NaN] = files.flatMap((file) => numbersIn(path.join(root, file)));
      if (quota > 0 && period > 0) tightest = Math.min(tightest, quota / period);
    }
  }
  return tightest;
}

export interface Machine {
  cores: number;
  /** In MB, and infinite outside a container. */
  memory: number;
}

export function thisMachine(): Machine {
  const limit = process.constrainedMemory();
  return {
    cores: Math.min(os.availableParallelism(), Math.ceil(cpuQuota())),
    memory: limit > 0 && limit < os.totalmem() ? limit / MEGABYTE : Infinity,
  };
}

export function defaultWorkers({ cores, memory }: Machine): number {
  const fitting = Math.floor((memory - SERVER_MB) / USEFUL_WORKER_MB);
  return Math.max(FEWEST_WORKERS, Math.min(cores, fitting, MOST_WORKERS));
}

export function defaultWorkerMemory({ memory }: Machine, workers: number): number {
  return Math.max(USEFUL_WORKER_MB, Math.min(Math.floor((memory - SERVER_MB) / workers), MOST_WORKER_MB));
}
