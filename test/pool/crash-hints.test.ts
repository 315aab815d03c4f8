// A crash names the causes that its declaration makes likely.
import { expect, test } from 'vitest';
import { cli, serve } from '../support/server.js';
import { workspace } from '../support/workspace.js';

const block = (name, options) => `(declaration-block ${name}) (library |./lib${name}.so| ${options})
  (external-routine first_variable (returns asciz))
  (external-routine add_pair (accepts [] double-float) (returns double-float)) (end-block)`;

const SOURCE = `extern char **environ;
  char *first_variable(void) { return environ[0]; }
  typedef double pair __attribute__((vector_size(16)));
  double add_pair(const pair *p) { volatile pair loaded = *p; return loaded[0] + loaded[1]; }`;

const OPTIONS = { plain: '', deep: 'deep', slack: 'slack' };
const files = Object.entries(OPTIONS).flatMap(([name, options]) => [
  [`${name}.c`, SOURCE],
  [`${name}.rul`, block(name, options)],
]);
const started = serve([workspace(Object.fromEntries(files))]);
const call = async (name, body) => (await (await started).call(name, body)).body;

// Both crashes are known only on x86-64.
test.runIf(process.arch === 'x64')('DEEP, for a library that uses environ', async () => {
  expect((await call('deep.first_variable')).error.hint).toMatch(/DEEP.*environ/);
  expect((await call('plain.first_variable')).result).toContain('=');
});

test.runIf(process.arch === 'x64')('DEEP, for a library that uses it as it loads', () => {
  const eager = `${SOURCE} __attribute__((constructor)) static void start(void) { first_variable(); }`;
  const { stderr } = cli(['check', workspace({ 'deep.c': eager, 'deep.rul': block('deep', 'deep') })]);
  expect(stderr).toMatch(/SIGSEGV[^]*hint: DEEP.*std::cout/);
});

test.runIf(process.arch === 'x64')('SLACK, for an aligned load from an array of odd length', async () => {
  const { hint } = (await call('plain.add_pair', [[1, 2, 3]])).error;
  expect(hint).toMatch(/aligned.*SLACK/);
  expect(hint).not.toContain('DEEP');
  expect((await call('slack.add_pair', [[1, 2, 3]])).result).toBe(3);
});
