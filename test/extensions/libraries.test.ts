// The options of LIBRARY.
import { beforeAll, expect, test } from 'vitest';
import { block, namesOf, resultOf } from '../declarations/check.js';
import { serve } from '../support/server.js';
import { workspace } from '../support/workspace.js';

const routine = (name, link = name) => `(external-routine ${name} (alias-for ${link}) (returns int))`;
const returning = (name, value) => `int ${name}(void) { return ${value}; }\n`;
const needing = (name, other) => `int ${other}(void);\n${returning(name, `${other}() + 1`)}`;
// Node's process has a getpagesize already, from the C library.
const shadowing = returning('getpagesize', -1) + returning('page', 'getpagesize()');

let server;
beforeAll(async () => {
  const folder = workspace({
    'one.c': returning('which', 1),
    'two.c': returning('which', 2) + returning('only_two', 2),
    'broken.so': 'not a library',
    'base.c': returning('base', 10),
    'middle.c': needing('middle', 'base'),
    'early.c': needing('early', 'middle'),
    'late.c': needing('late', 'middle'),
    'deep.c': shadowing,
    'shallow.c': shadowing,
    'a.rul': block('early', '(library |./libearly.so|)', routine('early')),
    'b.rul': block('middle', '(library |./libmiddle.so| global)'),
    'c.rul': block('base', '(library |./libbase.so| global)'),
    'd.rul': block('late', '(library |./liblate.so|)', routine('late')),
    'others.rul': [
      block('choice', '(library |./none.so| |./broken.so| |./libtwo.so| |./libone.so|)', routine('chosen', 'which')),
      block(
        'both',
        '(library |./libone.so|)',
        '(library |./libtwo.so| optional)',
        routine('which'),
        routine('only_two'),
      ),
      block('idle', '(library |./libone.so|)', '(library |./none.so| optional)', '(on-load |gone|)', routine('which')),
      block('deep', '(library |./libdeep.so| deep)', routine('deep', 'page')),
      block('shallow', '(library |./libshallow.so|)', routine('shallow', 'page')),
    ].join(''),
  });
  server = await serve([folder, '--workers', '1']);
});

test.each([
  ['the first alternative that loads is used', 'chosen', 2],
  ['LIBRARY forms are searched in order', 'which', 1],
  ['an OPTIONAL library that loads is searched', 'only_two', 2],
  ['GLOBAL serves a library of an earlier file', 'early', 12],
  ['GLOBAL serves a library of a later file', 'late', 12],
  ['a DEEP library calls its own function', 'deep', -1],
])('%s', async (_, name, result) => expect(await resultOf(server, name)).toBe(result));

test("without DEEP, the process's function wins", async () => {
  expect(await resultOf(server, 'shallow')).toBeGreaterThanOrEqual(4096);
});

test('a block whose OPTIONAL library is missing serves nothing, with one warning', async () => {
  expect(await namesOf(server)).not.toContain('idle.which');
  expect(server.logs().filter((line) => /none\.so.*idle/.test(JSON.stringify(line)))).toHaveLength(1);
});
