import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

export const ROOT = join(__dirname, '../..');

/** Paths from the project's root. */
export function filesIn(folder: string, extension: string) {
  return readdirSync(join(ROOT, folder), { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith(extension))
    .map((name) => join(folder, name));
}

export const textOf = (file: string) => readFileSync(join(ROOT, file), 'utf8');

export const PAGES = ['README.md', ...filesIn('docs', '.md')];
