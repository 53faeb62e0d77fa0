import { join } from 'node:path';
import { build } from 'esbuild';

export interface Assets {
  script: string;
  style: string;
}

/** Bundles the page in `directory` with React's development build, which StrictMode needs. */
export async function buildAssets(directory: string): Promise<Assets> {
  const { outputFiles } = await build({
    entryPoints: [join(directory, 'main.tsx'), join(directory, 'style.css')],
    define: { 'process.env.NODE_ENV': '"development"' },
    bundle: true,
    format: 'esm',
    outdir: directory,
    write: false,
  });
  const output = (extension: string) => outputFiles.find(({ path }) => path.endsWith(extension))!;
  return { script: output('.js').text, style: output('.css').text };
}
