// Assembles the source of the call stub.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { LISTINGS, SLOTS, SLOTS_OFFSET } from '../../src/worker/call-stub.js';
import { workspace } from './workspace.js';

/** `prefix` names the tools for another processor. */
export function assembled(processor, prefix = '') {
  const constants = Object.entries({ ...SLOTS, slots: `start + ${SLOTS_OFFSET}` });
  const source = constants.map(([name, value]) => `.set ${name}, ${value}\n`).join('');
  const cwd = workspace({ 'stub.s': `${source}${LISTINGS[processor].replace(/^ +[0-9a-f]+/gm, '')}\n` });
  execFileSync(`${prefix}as`, ['stub.s', '-o', 'stub.o'], { cwd });
  execFileSync(`${prefix}objcopy`, ['-O', 'binary', '-j', '.text', 'stub.o', 'stub.bin'], { cwd });
  return fs.readFileSync(`${cwd}/stub.bin`);
}
