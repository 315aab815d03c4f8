// Runs the folders of examples/ as their READMEs say to.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { serve } from './server.js';
import { ROOT, workspace } from './workspace.js';

/** Runs Node inside the package, where `routined` names the client. Gives the lines that it prints. */
export function runNode(server, args) {
  const options = { cwd: ROOT, encoding: 'utf8', timeout: 50_000, env: { ...process.env, ROUTINED_URL: server.url } };
  return execFileSync(process.execPath, args, options).trimEnd().split('\n');
}

/** Builds and serves a copy of a library. Gives the server, and each curl line's reply beside the README's. */
export async function followReadme(name) {
  const cwd = workspace();
  fs.cpSync(path.join(ROOT, 'examples', name), cwd, { recursive: true });
  const readme = fs.readFileSync(path.join(cwd, 'README.md'), 'utf8');
  const run = (command) => execFileSync('sh', ['-c', command], { cwd, encoding: 'utf8' }).trim();
  run(/^(cc|gfortran) .*/m.exec(readme)[0]);
  const server = await serve([/^routined serve (\S+)/m.exec(readme)[1]], { cwd });
  const requests = [...readme.matchAll(/^curl localhost:7070(.*)\n# (.*)/gm)];
  return {
    server,
    replies: requests.map(([, rest]) => run(`curl -sS --noproxy '*' ${server.url}${rest}`)),
    shown: requests.map(([, , reply]) => reply),
  };
}
