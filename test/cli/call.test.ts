import { describe, expect, test } from 'vitest';
import { openContext } from '../support/contexts.js';
import { cli, serve } from '../support/server.js';
import { workspace } from '../support/workspace.js';

const folder = workspace({
  'mine.c': `#include <stdio.h>
    const char *echo(const char *text) { return text; }
    double dot(int n, double *x, double *y) { double sum = 0; while (n--) sum += x[n] * y[n]; return sum; }
    int chatter(void) { puts("to stdout"); fputs("to stderr\\n", stderr); fflush(stdout); return 1; }
    int garble(void) { puts("\\033[2J\\302\\233\\177\\r\\té\\r"); fflush(stdout); return 1; }
    int tally(void) { static int count; return ++count; }
    void crash(void) { *(volatile int *)0 = 1; }
    void hang(void) { for (;;); }`,
  'mine.rul': `(declaration-block mine)
    (library |./libmine.so|)
    (external-routine echo (accepts <text> asciz) (returns asciz))
    (external-routine dot
      (accepts <n> int = (length <x>) <x> [] double-float <y> [<n>] double-float) (returns double-float))
    (external-routine chatter (returns int))
    (external-routine garble (returns int))
    (external-routine tally (stateful) (returns int))
    (external-routine crash)
    (external-routine hang)
    (end-block)
    (declaration-block system)
    (external-routine pow (accepts <x> double-float <y> double-float) (returns double-float))
    (external-routine labs (accepts <n> long) (returns long))
    (end-block)`,
  tokens: '# staff\nsesame\n',
});
const server = await serve(['mine.rul', '--token-file', 'tokens'], { cwd: folder });
const call = (line, env = {}) => cli(['call', ...line.split(' ')], { cwd: folder, env });
const failure = ({ status, stdout }) => [status, JSON.parse(stdout).error?.code];
const remote = `--url ${server.url} --token-file tokens`;

describe.each([
  ['with no server', '--routines mine.rul'],
  ['at --url', remote],
])('%s', (_, where) => {
  test.each([
    ['pow -2 3', '-8.0'],
    ['pow -.5 Y=-1', '-2.0'],
    ['dot y=[3,4] x=[-1,2]', '5.0'],
    ['system.labs -9007199254740993', '{"integer":"9007199254740993"}'],
    ['echo a=b', '"a=b"'],
    ['echo text=text=-é', '"text=-é"'],
    ['echo -007', '"-007"'],
    ['echo -- --strict', '"--strict"'],
    ['chatter', '1'],
    ['pow 2 -Infinity', '0.0'],
    ['echo \x1b\x7f\x80\x9b\x9f¡', '"\\u001b\\u007f\\u0080\\u009b\\u009f¡"'],
  ])('%s prints only its reply', (line, result) => {
    expect(call(`${where} ${line}`)).toMatchObject({ status: 0, stdout: `{"result":${result}}\n` });
  });

  test.each([
    ['absent', 'unknown-routine'],
    ['pow two 3', 'type-mismatch'],
    ['pow x=2 z=3', 'unknown-argument'],
    ['labs 2.5 --strict', 'rounded'],
    ['crash', 'routine-crashed'],
  ])('%s prints %s, and exits with 1', (line, code) => {
    expect(failure(call(`${where} ${line}`))).toEqual([1, code]);
  });

  test.each([
    ['pow {"x":2,"y":3}', 'write x=2 y=3'],
    ['labs [2]', 'write 2'],
  ])('%s is told that it is a body', (line, hint) => {
    expect(JSON.parse(call(`${where} ${line}`).stdout).error).toMatchObject({ code: 'type-mismatch', hint });
  });

  test('a warning is no failure', () => {
    expect(call(`${where} labs 2.5`)).toMatchObject({ status: 0, stdout: expect.stringContaining('"rounded"') });
  });
});

test.each([
  ['echo -x', /-x.* put -- before/],
  ['--routines mine.rul pow x=2 3', /by position go before/],
  ['--context abcdefgh tally', /--context needs --url/],
  ['echo -x\x9b', /-x\\u009b;/],
  ['--timeout \x9b echo', /^[^\x9b]*\\u009b[^\x9b]*$/],
  ['--strict', /missing required argument/],
])('%s is a usage error', (line, message) => {
  expect(call(line)).toMatchObject({ status: 2, stdout: '', stderr: expect.stringMatching(message) });
});

describe('with no server', () => {
  test('the bundled routines are the default', () => {
    expect(call('pow -2 3')).toMatchObject({ status: 0, output: '{"result":-8.0}\n' });
  });

  test('what a routine prints goes to standard error', () => {
    expect(call('--routines mine.rul chatter').stderr.trim().split('\n').sort()).toEqual(['to stderr', 'to stdout']);
  });

  test('and cannot drive the terminal', () => {
    expect(call('--routines mine.rul garble').stderr).toBe('\\u001b[2J\\u009b\\u007f\\u000d\té\n');
  });

  test('--timeout ends a hang', () => {
    expect(failure(call('--routines mine.rul --timeout 0.5 hang'))).toEqual([1, 'timed-out']);
  });
});

describe('at --url', () => {
  test('the address and the token may be variables', () => {
    const env = { ROUTINED_URL: `${new URL(server.url).host}/`, ROUTINED_TOKEN: 'sesame' };
    expect(call('pow 2 3', env)).toMatchObject({ status: 0, output: '{"result":8.0}\n' });
  });

  test.each(['', 'wrong'])('the token "%s" is refused', (token) => {
    expect(failure(call(`--url ${server.url} pow 2 3`, { ROUTINED_TOKEN: token }))).toEqual([1, 'unauthorized']);
  });

  test('--context keeps state between commands', async () => {
    const open = await serve(['mine.rul'], { cwd: folder });
    const context = await openContext(open);
    expect(await context.value('tally')).toBe(1);
    expect(call(`--url ${open.url} --context ${context.id} tally`).stdout).toBe('{"result":2}\n');
    expect(failure(call(`--url ${open.url} --context never-opened tally`))).toEqual([1, 'context-gone']);
  });
});
