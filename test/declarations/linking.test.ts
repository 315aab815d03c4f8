import { beforeAll, describe, expect, test } from 'vitest';
import { serve } from '../support/server.js';
import { workspace } from '../support/workspace.js';
import { block, check, namesOf, resultOf, testDiagnostics, unary } from './check.js';

const constants = (values) =>
  Object.entries(values)
    .map(([name, value]) => `long ${name}(void) { return ${value}; }\n`)
    .join('');
const constant = (name, link = name) => `(external-routine ${name} (alias-for ${link}) (returns long))`;

const SPELLINGS = `${constants({ UPPER: 1, lower: 2, MixedCase: 3, bessel_J0: 4, bessel_j0: 5, both: 6, PAIR: 7, pair: 8 })}
long BOTH(void) __attribute__((alias("both")));`;

describe('binding', () => {
  let server;
  beforeAll(async () => {
    const folder = workspace({
      'spellings.c': SPELLINGS,
      'first.c': `${constants({ which: 1, PLANNER: 9 })} double cbrt(double x) { return -1; }`,
      'second.c': constants({ which: 2, only_second: 2 }),
      'sub/near.c': constants({ which: 3 }),
      'dependent.c': '#include <stdlib.h>\nvoid *allocate(long n) { return malloc(n); }',
      'wrapper.c': '#include <stdlib.h>\nlong LABS(long x) { return 1000 + labs(x) + !!getenv(""); }',
      'provider.c': constants({ provided: 40 }),
      'consumer.c': 'long provided(void); long (*hook)(void) = provided; long consume(void) { return hook() + 2; }',
      // Node exports a function of this name.
      'deep.c': `${constants({ uv_version: 7 })} long own_version(void) { return uv_version(); }`,
      'slack.c': 'long slack(char *xs) { long n = (long)xs % 64; for (int i = 3; i < 67; i++) n += xs[i]; return n; }',
      'sub/near.rul': block('near', '(library |./libnear.so|)', constant('which')),
      'sub/up.rul': block('up', '(library |../libsecond.so|)', constant('which')),
      'all.rul': [
        block(
          'spelt',
          '(library |./libspellings.so|)',
          ...['upper', 'LOWER', 'MixedCase', 'both'].map((name) => `(external-routine ${name} (returns long))`),
          '(external-routine |bessel_J0| (returns long))',
          constant('small', '|bessel_j0|'),
          constant('aliased', 'Upper'),
        ),
        block(
          'two',
          '(library |./libsecond.so|) (library |./libfirst.so|)',
          constant('which'),
          constant('planner2', 'planner'),
        ),
        block('either', '(library |./libabsent.so| |./libsecond.so| |./libfirst.so|)', constant('which')),
        block('late', constant('which'), '(library |./libsecond.so|)'),
        block('system', '(library |libm.so.6|)', unary('cbrt')),
        block('dependent', '(library |./libdependent.so|)', '(external-routine atol (accepts asciz) (returns long))'),
        block(
          'wrapper',
          '(library |./libwrapper.so|)',
          '(external-routine labs (accepts long) (returns long))',
          '(external-routine wrapped (alias |labs|) (accepts long) (returns long))',
        ),
        block('missing', '(library |./libabsent.so| optional)', constant('which')),
        block('present', '(library |./libsecond.so| optional)', constant('which')),
        block('global', '(library |./libprovider.so| global) (library |./libconsumer.so|)', constant('consume')),
        block('deep', '(library |./libdeep.so| deep)', constant('own_version')),
        block('slack', '(library |./libslack.so| slack)', '(external-routine slack (accepts [3] byte) (returns long))'),
        block('given', constant('which'), constant('only_second'), unary('cbrt'), unary('sqrt')),
        block('libc', '(external-routine labs (accepts long) (returns long))'),
        '(entry-block planner (returns long)) (end-block)',
        '(entry-block scope (returns long)) (end-block)',
        '(entry-block getpid (returns long)) (end-block)',
      ].join('\n'),
    });
    server = await serve(['.', '--library', './libfirst.so', '--library', `${folder}/libsecond.so`], { cwd: folder });
  });

  test.each([
    ['an unquoted name is tried in upper case', 'spelt.upper', [], 1],
    ['in lower case', 'spelt.lower', [], 2],
    ['and as written', 'spelt.mixedcase', [], 3],
    ['so is an unquoted alias', 'spelt.aliased', [], 1],
    ['a quoted name is exact', 'spelt.bessel_j0', [], 4],
    ['so is a quoted alias', 'spelt.small', [], 5],
    ['two spellings of one function are no conflict', 'spelt.both', [], 6],
    ['libraries are searched in order', 'two.which', [], 2],
    ['until one has the symbol', 'two.planner2', [], 9],
    ['of alternatives, the first that loads is used', 'either.which', [], 2],
    ['a library may follow its routines', 'late.which', [], 2],
    ['a path is relative to its file', 'near.which', [], 3],
    ['and may lead upward', 'up.which', [], 2],
    ['a name without a slash is found by the system', 'system.cbrt', [8], 2],
    ["a symbol may come from a library's dependencies", 'dependent.atol', ['12'], 12],
    ["the library's own spelling beats a dependency's", 'wrapper.labs', [-2], 1002],
    ['which quoting still reaches', 'wrapper.wrapped', [-2], 2],
    ['an OPTIONAL library that loads is used', 'present.which', [], 2],
    ['a GLOBAL library serves those after it', 'global.consume', [], 42],
    ["a DEEP library's own symbols win over Node's", 'deep.own_version', [], 7],
    ['SLACK aligns arrays, and zeros follow them', 'slack.slack', [[1, 2, 3]], 0],
    ['a block with no library uses the first --library', 'given.which', [], 1],
    ['then the next', 'given.only_second', [], 2],
    ['both before the system', 'given.cbrt', [8], -1],
    ['then the math library', 'given.sqrt', [9], 3],
    ['and the C library', 'libc.labs', [-3], 3],
    ['an entry block that a library defines is served', 'planner.planner', [], 9],
  ])('%s', async (_, name, body, result) => {
    expect(await resultOf(server, name, body)).toBe(result);
  });

  test.each([
    ['a block whose OPTIONAL library is missing', 'missing'],
    ['an entry block that no library defines', 'scope'],
    ['an entry block named as a function of the C library', 'getpid'],
  ])('%s serves nothing', async (_, name) => {
    expect((await namesOf(server)).filter((full) => full.startsWith(`${name}.`))).toEqual([]);
  });
});

describe('what cannot be bound', () => {
  const onLoad = (body) =>
    `#include <stdlib.h>\n#include <unistd.h>\n__attribute__((constructor)) static void start(void) { ${body} }`;
  const library = (title, name, ...facts) => [
    title,
    block('BLOCK', `(library |./lib${name}.so|) ; error`, `(external-routine in_${name})`),
    `lib${name}.so`,
    ...facts,
  ];
  const symbol = (title, form, ...facts) => [
    title,
    block('BLOCK', '(library |./libspellings.so|)', `${form} ; error`),
    ...facts,
  ];
  const files = {
    'spellings.c': SPELLINGS,
    'given.c': constants({ given: 1 }),
    'crash.c': onLoad('*(volatile int *)0 = 1;'),
    'abort.c': onLoad('abort();'),
    'exit.c': onLoad('exit(0);'),
    'hang.c': onLoad('for (;;) pause();'),
    'needy.c': 'extern long elsewhere; long in_needy(void) { return elsewhere; }',
    'libtext.so': 'not a library',
  };
  testDiagnostics(
    [
      library('a missing library', 'absent'),
      library('a file that is no library', 'text'),
      library('a library that needs a missing symbol', 'needy', 'elsewhere'),
      library('a library that crashes while loading', 'crash', 'sigsegv'),
      library('one that aborts', 'abort', 'sigabrt'),
      library('one that exits', 'exit', 'exit'),
      library('one that hangs', 'hang'),
      ['a good library among them', block('BLOCK', '(library |./libspellings.so|)', constant('lower'))],
      [
        'no alternative loads',
        block('BLOCK', '(library |./libx.so| |./liby.so|) ; error', constant('xy')),
        'libx',
        'liby',
      ],
      [
        'an OPTIONAL library only warns',
        block('BLOCK', '(library |./libz.so| optional) ; warning', constant('z')),
        'libz',
      ],
      symbol('a missing symbol', '(external-routine absent)', 'absent', 'libspellings.so'),
      symbol('a missing alias', constant('aliased', 'nowhere'), 'nowhere'),
      symbol('a quoted name in the wrong case', '(external-routine |upper|)', 'upper'),
      symbol('a mixed-case name written otherwise', '(external-routine mixedcase)', 'mixedcase'),
      symbol('a name that differs from its lower case', '(external-routine bessel_J0)', '|bessel_j0|'),
      symbol('a name whose upper and lower case differ', '(external-routine pair)', '|pair|'),
      symbol('a block with a library does not use --library', '(external-routine given)', 'given'),
      ['a block with none does', block('BLOCK', constant('also_given', 'given'))],
      [
        'a symbol that the system lacks',
        block('BLOCK', '(external-routine unheard_of) ; error'),
        'unheard_of',
        'library',
      ],
    ],
    { files, env: { ROUTINED_LIBRARY: './libgiven.so', ROUTINED_TIMEOUT: '1' } },
  );

  test('a --library that does not load is named', () => {
    const run = check(workspace({ 'a.rul': block('a', unary('sqrt')) }), ['.', '--library', './libabsent.so']);
    expect(run.status).toBe(1);
    expect(run.output).toMatch(/error.*libabsent\.so/);
  });
});
