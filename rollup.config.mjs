import { rmSync } from 'node:fs';
import { resolve } from 'node:path';
import typescript from '@rollup/plugin-typescript';

rmSync('dist', { recursive: true, force: true });

/** One file for each module, so that a bundler drops unused ones whole. */
function build(format, type) {
  const dir = resolve('dist', format);
  const source = `${JSON.stringify({ type, sideEffects: false })}\n`;
  // Two sets of declarations would make two `Cascade` types, each refused where the other is due.
  const declaration = format === 'cjs';
  return {
    input: 'lib/index.ts',
    output: {
      dir,
      format,
      preserveModules: true,
      sourcemap: true,
      // The plugin's paths start from `outDir`, and rollup reads them as starting from the source.
      sourcemapPathTransform: (path) => path.replace(/^\.\.[\\/]/, ''),
      generatedCode: 'es2015',
    },
    plugins: [
      typescript({
        tsconfig: 'lib/tsconfig.json',
        noEmitOnError: true,
        compilerOptions: { rootDir: resolve('lib'), outDir: dir, declaration, noEmit: false },
      }),
      {
        // Tells Node and TypeScript which kind of module the files in this folder are.
        name: 'package-type',
        generateBundle() {
          this.emitFile({ type: 'asset', fileName: 'package.json', source });
          if (declaration) return;
          const types = "export * from '../cjs/index.js';\n";
          this.emitFile({ type: 'asset', fileName: 'index.d.ts', source: types });
        },
      },
    ],
    onwarn(warning) {
      throw new Error(warning.message);
    },
  };
}

export default [build('esm', 'module'), build('cjs', 'commonjs')];
