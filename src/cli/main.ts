#!/usr/bin/env node
// The routined command. Each command's code is loaded only when it is chosen, so that help is quick.
import { Command, CommanderError } from 'commander';
import { SetupError } from '../model/errors.js';
import { PRODUCT } from '../model/product.js';
import { addFlags, type FlagName, type Settings, UsageError } from './flags.js';

const LOADING: FlagName[] = ['routines', 'library', 'timeout', 'workerMemory'];
const SERVING: FlagName[] = [
  ...(['host', 'port', 'logLevel', 'tokenFile', 'noAuth', 'watch', 'workers', ...LOADING] as const),
  ...(['batchTimeout', 'clientTimeout', 'maxBody', 'maxElements', 'maxQueue'] as const),
  ...(['maxContexts', 'contextIdle', 'maxHandles', 'cacheSeconds'] as const),
];

const program = new Command(PRODUCT.name).description(PRODUCT.description).version(PRODUCT.version).exitOverride();

interface Definition {
  usage: string;
  summary: string;
  flags: FlagName[];
  examples: string[];
  load: () => Promise<(operands: string[], settings: Settings) => Promise<void> | void>;
}

function define({ usage, summary, flags, examples, load }: Definition): void {
  const command = program.command(usage).description(summary);
  const settings = addFlags(command, flags);
  const variables =
    flags.length > 0 ? '\nEvery flag has a variable, as --timeout has ROUTINED_TIMEOUT. The flag wins.\n' : '';
  command.addHelpText('after', `${variables}\nExamples:\n${examples.map((line) => `  ${line}`).join('\n')}`);
  command.action(async () => {
    const chosen = settings();
    await (
      await load()
    )(command.args, chosen);
  });
}

define({
  usage: 'serve [path...]',
  summary: 'serve the routines that the files or folders declare',
  flags: SERVING,
  examples: ['routined serve', 'routined serve my.rul --watch', 'ROUTINED_TOKEN=secret routined serve --host 0.0.0.0'],
  load: async () => (await import('./serve.js')).serve,
});

define({
  usage: 'check [path...]',
  summary: 'load and bind declarations, and list their routines',
  flags: LOADING,
  examples: ['routined check my.rul', 'routined check program.rul --library ./libprogram.so'],
  load: async () => (await import('./check.js')).check,
});

define({
  usage: 'openapi [path...]',
  summary: 'print the OpenAPI document',
  flags: LOADING,
  examples: ['routined openapi my.rul > openapi.json'],
  load: async () => (await import('./openapi.js')).openapi,
});

define({
  usage: 'cflags',
  summary: 'print what a C compiler needs to build a routine that uses atoms',
  flags: [],
  examples: ['cc -shared -fPIC mine.c $(routined cflags) -o libmine.so'],
  load: async () => (await import('./cflags.js')).cflags,
});

// A reader such as head may close the pipe early.
process.stdout.on('error', () => undefined);

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
  else if (error instanceof SetupError) {
    console.error(`${PRODUCT.name}: ${error.message}`);
    process.exitCode = error instanceof UsageError ? 2 : 1;
  } else throw error;
}
