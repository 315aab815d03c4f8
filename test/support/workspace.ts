// Scratch folders of declarations, with their native libraries compiled beside them.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

export const ROOT = path.resolve(import.meta.dirname, '../..');

const COMPILERS = { '.c': 'cc', '.cpp': 'c++', '.f90': 'gfortran' };
const folders = [];
export const removeWorkspaces = () =>
  folders.splice(0).forEach((folder) => fs.rmSync(folder, { recursive: true, force: true }));

/** Writes `{ name: content }` to a new folder, and builds each NAME.c, .cpp or .f90 as libNAME.so. */
export function workspace(files = {}) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'routined-test-'));
  folders.push(folder);
  for (const [name, content] of Object.entries(files)) {
    const file = path.join(folder, name);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, content);
    if (path.extname(name) in COMPILERS) compile(file);
  }
  return folder;
}

export function compile(source, flags = []) {
  const { dir, name, ext } = path.parse(source);
  const args = ['-shared', '-fPIC', '-w', `-I${ROOT}/include`, source, ...flags, '-o', `lib${name}.so`];
  execFileSync(COMPILERS[ext], args, { cwd: dir });
}

/** A built copy of test/fixtures/NAME. */
export function fixture(name) {
  const source = path.join(ROOT, 'test/fixtures', name);
  const files = fs.readdirSync(source).map((file) => [file, fs.readFileSync(path.join(source, file))]);
  return workspace(Object.fromEntries(files));
}
