import { execSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { ROOT, workspace } from '../support/workspace.js';

const SOURCES = `${ROOT}/test/fixtures/atom-functions`;
// It links only if the library exports the atom functions, which the worker looks up too.
const MAIN =
  'int run_checks(void); long rul_atom_is_iatom(void *); int main(void) { return run_checks() + rul_atom_is_iatom(0); }';

test.each([
  ['c', 'c', '-std=c99 -pedantic -O2'],
  ['c++', 'c++', '-pedantic'],
  ['c', 'c++', '-fvisibility=hidden'],
  ['c', 'c', '-fsanitize=address,undefined -fno-sanitize-recover=all'],
])('a library of a %s file and a %s file, built with %s', (first, second, flags) => {
  const cc = `cc -Wall -Wextra -Werror -fPIC -I"${ROOT}/include" ${flags}`;
  const script = [
    `${cc} -c -x ${first} "${SOURCES}/checks.c"`,
    `${cc} -c -x ${second} "${SOURCES}/other.c"`,
    `c++ ${flags} -shared checks.o other.o -o libchecks.so`,
    `cc ${flags} -x c main.txt -x none ./libchecks.so -o checks`,
    './checks',
  ];
  const cwd = workspace({ 'main.txt': MAIN });
  expect(execSync(script.join(' && '), { cwd, encoding: 'utf8' })).toBe('done\n');
});
