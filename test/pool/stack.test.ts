// The stack that routines run on.
import fs from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { context } from '../support/contexts.js';
import { serve } from '../support/server.js';
import { assembled } from '../support/stub.js';
import { compile, fixture, workspace } from '../support/workspace.js';
import { machineCode } from '../../src/worker/call-stub.js';

const plain = fixture('process');
const nested = workspace({
  'nested.c': `static int at_two(int (*f)(int)) { return f(2); }
    int doubled(int k) { int line(int x) { return k * x; } return at_two(line); }`,
  'nested.rul': `(declaration-block nested) (library |./libnested.so|)
    (external-routine doubled (accepts int) (returns int)) (end-block)
    (declaration-block outer) (library |./libouter.so|)
    (external-routine quadrupled (accepts int) (returns int)) (end-block)`,
});
fs.writeFileSync(`${nested}/outer.c`, 'int doubled(int); int quadrupled(int k) { return 2 * doubled(k); }');
compile(`${nested}/outer.c`, ['-L.', '-lnested', `-Wl,-rpath,${nested}`]);

// Needed from glibc 2.41, and ignored before.
const env = { GLIBC_TUNABLES: 'glibc.rtld.execstack=2' };

describe.each([
  ['the usual limits', undefined],
  ['a hard limit of 8 MB', '-s 8192'],
  ['a limit of 1 GB', '-s 1048576'],
])('under %s', (_, ulimit) => {
  let calls;
  beforeAll(async () => {
    calls = context(await serve([plain, nested, '--workers', '1'], { ulimit, env }));
  });

  test('a routine has 16 MB, and no more than 20', async () => {
    expect(await calls.value('use_stack', 15)).toBe(15);
    expect((await calls.call('use_stack', 20)).body.error.signal).toBe('SIGSEGV');
  });

  test('it is executable for a library that asks, or whose dependency does, and for no other', async () => {
    for (let round = 0; round < 2; round++) {
      expect(await calls.value('is_stack_executable')).toBe(0);
      expect(await calls.value('doubled', 3)).toBe(6);
      expect(await calls.value('is_stack_executable')).toBe(0);
      expect(await calls.value('quadrupled', 3)).toBe(12);
    }
  });
});

test('it is the one that pthread_getattr_np reports', async () => {
  const calls = context(await serve([plain]));
  expect(await calls.value('is_on_reported_stack')).toBe(1);
  expect(await calls.value('is_stack_executable')).toBe(0);
});

test("the call stub's bytes are what its source assembles to", () => {
  expect(machineCode(process.arch)).toEqual(assembled(process.arch));
});
