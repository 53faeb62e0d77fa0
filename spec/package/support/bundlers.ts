import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { build } from 'esbuild';
import { rollup } from 'rollup';
import { tool } from './tools.js';

export interface Bundle {
  code: string;
  /** The paths of the modules that left code in it. */
  modules: string[];
}

async function withEsbuild(entry: string): Promise<Bundle> {
  const { outputFiles, metafile } = await build({
    entryPoints: [entry],
    bundle: true,
    minify: true,
    format: 'esm',
    metafile: true,
    write: false,
    logLevel: 'silent',
  });
  const inputs = Object.entries(Object.values(metafile.outputs)[0].inputs);
  return {
    code: outputFiles[0].text,
    modules: inputs.filter(([, input]) => input.bytesInOutput).map(([path]) => resolve(path)),
  };
}

async function withRollup(entry: string): Promise<Bundle> {
  const { nodeResolve } = createRequire(__filename)(tool('@rollup/plugin-node-resolve'));
  const bundle = await rollup({
    input: entry,
    plugins: [nodeResolve()],
    // Users would see these: an unresolved import, a cycle, an `eval`.
    onwarn(warning) {
      throw new Error(warning.message);
    },
  });
  const [{ code, modules }] = (await bundle.generate({ format: 'es' })).output;
  await bundle.close();
  return { code, modules: Object.keys(modules).filter((path) => modules[path].renderedLength) };
}

export const BUNDLERS = [
  ['esbuild', withEsbuild],
  ['rollup', withRollup],
] as const;
