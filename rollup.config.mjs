import { rmSync } from 'node:fs';
import { resolve } from 'node:path';
import typescript from '@rollup/plugin-typescript';

rmSync('dist', { recursive: true, force: true });

/** One file for each module, so that a bundler drops unused ones whole. */
function build(format, type) {
  const dir = resolve('dist', format);
  const source = `${JSON.stringify({ type, sideEffects: false })}\n`;
  return {
    input: 'lib/index.ts',
    output: { dir, format, preserveModules: true, sourcemap: true, generatedCode: 'es2015' },
    plugins: [
      typescript({
        tsconfig: 'lib/tsconfig.json',
        noEmitOnError: true,
        compilerOptions: { rootDir: resolve('lib'), outDir: dir, declaration: true, noEmit: false },
      }),
      {
        // Tells Node and TypeScript which kind of module the files in this folder are.
        name: 'package-type',
        generateBundle() {
          this.emitFile({ type: 'asset', fileName: 'package.json', source });
        },
      },
    ],
    onwarn(warning) {
      throw new Error(warning.message);
    },
  };
}

export default [build('esm', 'module'), build('cjs', 'commonjs')];
