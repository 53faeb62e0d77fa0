import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { build } from 'esbuild';

/** Files by the path that they are served at. */
export type Assets = ReadonlyMap<string, { type: string; body: string }>;

/** Reads the page in `directory`, and bundles its TypeScript together with the library. */
export async function buildAssets(directory: string): Promise<Assets> {
  const read = (name: string) => readFile(join(directory, name), 'utf8');
  const { outputFiles } = await build({
    entryPoints: [join(directory, 'main.ts')],
    bundle: true,
    format: 'esm',
    target: 'es2022',
    write: false,
  });
  return new Map([
    ['/', { type: 'text/html', body: await read('index.html') }],
    ['/style.css', { type: 'text/css', body: await read('style.css') }],
    ['/icon.svg', { type: 'image/svg+xml', body: await read('icon.svg') }],
    ['/main.js', { type: 'text/javascript', body: outputFiles[0].text }],
  ]);
}
