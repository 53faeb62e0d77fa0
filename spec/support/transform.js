import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { transformSync, version } from 'esbuild';

const settings = readFileSync(import.meta.filename, 'utf8') + version;

/** esbuild exports through getters, which a test cannot replace. */
const PLAIN_EXPORTS =
  "module.exports = Object.defineProperty({ ...module.exports }, '__esModule', { value: true });";

/** Turns TypeScript into CommonJS for Jest. `npm run typecheck` checks the types. */
export default {
  getCacheKey: (source, path, { instrument }) =>
    createHash('sha256').update(`${settings}${path}${instrument}${source}`).digest('hex'),

  process: (source, sourcefile) =>
    transformSync(source, {
      sourcefile,
      loader: sourcefile.endsWith('x') ? 'tsx' : 'ts',
      jsx: 'automatic',
      format: 'cjs',
      target: 'node20',
      sourcemap: true,
      footer: PLAIN_EXPORTS,
      supported: { 'dynamic-import': false },
      tsconfigRaw: { compilerOptions: { useDefineForClassFields: false, alwaysStrict: true } },
    }),
};
