// A block that uses several bundled ones is told of no clash between them, so there must be none.
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../support/workspace.js';

const FOLDER = path.join(ROOT, 'routines.d');
const TEXT = fs.readdirSync(FOLDER).map((file) => fs.readFileSync(path.join(FOLDER, file), 'utf8'));

test.each(['(?:external-)?routine', 'struct|callback|enumeration', 'constant'])(
  'no bundled %s shares its name',
  (forms) => {
    const found = TEXT.join('\n').matchAll(new RegExp(`^\\((?:${forms}) \\|?([^\\s|]+)`, 'gim'));
    const names = Array.from(found, ([, name]) => name.toLowerCase());
    expect(names.length).toBeGreaterThan(0);
    expect(names.filter((name, index) => names.indexOf(name) < index)).toEqual([]);
  },
);
