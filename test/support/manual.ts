// The pages of the manual.
import fs from 'node:fs';
import path from 'node:path';
import { ROOT } from './workspace.js';

const docs = fs.readdirSync(path.join(ROOT, 'docs')).filter((name) => name.endsWith('.md'));

export const PAGES = ['README.md', ...docs.map((name) => `docs/${name}`)];

export const FENCE = /^```(\w*) ?(\S*)\n(.*?)^```$/gms;

export const read = (page) => fs.readFileSync(path.join(ROOT, page), 'utf8');
