// What the built command says about itself.
import { cli } from './server.js';

export const help = (...command) => cli([...command, '--help']).stdout;

export const COMMANDS = [...help().matchAll(/^ {2}(?!help |routined )([a-z]+) /gm)].map(([, name]) => name);
