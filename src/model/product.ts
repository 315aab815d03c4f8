// The package's own name, version and folders.
import fs from 'node:fs';
import { fileURLToPath } from 'node:url';

export function packagePath(relative: string): string {
  return fileURLToPath(new URL(`../../${relative}`, import.meta.url));
}

export const PRODUCT = JSON.parse(fs.readFileSync(packagePath('package.json'), 'utf8')) as {
  name: string;
  version: string;
  description: string;
};
