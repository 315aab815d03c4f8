// What Linux says about a process.
import fs from 'node:fs';

/** The fields of /proc/PID/stat from the state onward: the name before it may hold spaces. */
const stat = (pid) => fs.readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ').at(-1).split(' ');

/** A zombie counts as dead, since a container may have nobody to reap it. */
export function isAlive(pid) {
  try {
    return !'ZX'.includes(stat(pid)[0]);
  } catch {
    return false;
  }
}

/** User and system time, in clock ticks. */
export function cpuTicks(pid) {
  const fields = stat(pid);
  return Number(fields[11]) + Number(fields[12]);
}

/** Over all threads. This sees a timer that is too cheap to cost a tick. */
export function contextSwitches(pid) {
  return fs
    .readdirSync(`/proc/${pid}/task`)
    .flatMap((task) => [...fs.readFileSync(`/proc/${pid}/task/${task}/status`, 'utf8').matchAll(/switches:\s+(\d+)/g)])
    .reduce((sum, match) => sum + Number(match[1]), 0);
}

export const residentMegabytes = (pid) =>
  /VmRSS:\s+(\d+)/.exec(fs.readFileSync(`/proc/${pid}/status`, 'utf8'))[1] / 1024;

/** The resident megabytes that the server's present workers gain while `work` runs. */
export async function growthDuring(server, work) {
  const pids = server.workerPids();
  const resident = () => pids.reduce((sum, pid) => sum + residentMegabytes(pid), 0);
  const before = resident();
  await work();
  return resident() - before;
}
