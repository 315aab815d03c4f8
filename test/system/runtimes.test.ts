// Native code whose run-time has needs of its own: Fortran's units, C++'s streams, and a garbage collector.
import fs from 'node:fs';
import { expect, test } from 'vitest';
import { machineCode } from '../../src/worker/call-stub.js';
import { context, openContext } from '../support/contexts.js';
import { cli, serve } from '../support/server.js';
import { assembled } from '../support/stub.js';
import { compile, workspace } from '../support/workspace.js';

const block = (name, routines, options = '') =>
  `(declaration-block ${name}) (library |./lib${name}.so| ${options}) ${routines} (end-block)`;

const writers = workspace({
  'unit.f90': `subroutine to_unit(path)
      character(*) :: path
      open(10, file=path)
      write(10, '(a)') 'kept'
    end`,
  'unit.rul': block('unit', '(external-routine to_unit (language fortran) (accepts asciz))'),
  'stream.cpp': `#include <fstream>
    extern "C" void to_stream(const char *path) { static std::ofstream stream(path); stream << "kept\\n"; }`,
  'stream.rul': block('stream', '(external-routine to_stream (accepts asciz))'),
});

test.each(['to_unit', 'to_stream'])('what %s wrote is kept at every orderly end', async (name) => {
  const files = ['context', 'pool', 'command'].map((file) => `${workspace()}/${file}`);
  const server = await serve([writers]);
  const own = await openContext(server);
  await own.answer(name, files[0]);
  await own.end();
  expect(fs.readFileSync(files[0], 'utf8')).toBe('kept\n');
  await context(server).answer(name, files[1]);
  await server.stop();
  cli(['call', '--routines', writers, name, files[2]]);
  expect(files.map((file) => fs.readFileSync(file, 'utf8'))).toEqual(Array(3).fill('kept\n'));
});

test('a contained procedure can be passed as an argument', async () => {
  const folder = workspace({
    'nested.f90': `integer function at_two(f)
        integer, external :: f
        at_two = f(2)
      end
      integer function doubled(k)
        integer, external :: at_two
        doubled = at_two(line)
      contains
        integer function line(j)
          line = k * j
        end
      end`,
    'nested.rul': block('nested', '(external-routine doubled (language fortran) (accepts int) (returns int))'),
  });
  const server = await serve([folder], { env: { GLIBC_TUNABLES: 'glibc.rtld.execstack=2' } });
  expect(await context(server).value('doubled', 21)).toBe(42);
});

test('Boehm GC collects, and finds the pointers on the stack', async () => {
  const folder = workspace({ 'collected.rul': block('collected', '(external-routine churn (returns long))') });
  fs.writeFileSync(
    `${folder}/collected.c`,
    `#include <gc.h>
    long churn(void) {
      GC_INIT();
      long *volatile kept = GC_MALLOC(64);
      *kept = 42;
      for (int i = 0; i < 1000000; i++) *(long *)GC_MALLOC(64) = -1;
      return GC_get_gc_no() > 1 ? *kept : 0;
    }`,
  );
  compile(`${folder}/collected.c`, ['-lgc']);
  expect(await context(await serve([folder, '--timeout', '30'])).value('churn')).toBe(42);
});

test("the other processor's call stub is what its source assembles to", () => {
  const [processor, prefix] = process.arch === 'x64' ? ['arm64', 'aarch64-linux-gnu-'] : ['x64', 'x86_64-linux-gnu-'];
  expect(machineCode(processor)).toEqual(assembled(processor, prefix));
});
