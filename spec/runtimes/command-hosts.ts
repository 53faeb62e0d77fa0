import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { type Host, LIMIT_MS, PROGRAM } from './host.js';

/** Keeps Deno and Bun from looking for updates or sending crash reports. */
const QUIET = {
  NO_COLOR: '1',
  FORCE_COLOR: undefined,
  DENO_NO_UPDATE_CHECK: '1',
  DO_NOT_TRACK: '1',
};

function command(path: string, ...options: string[]): Host {
  return async (root) => {
    const program = join(__dirname, 'node_modules', path);
    if (!existsSync(program)) {
      throw new Error(`${program} is missing. Run: npm ci --prefix spec/runtimes`);
    }
    const { error, status, stdout, stderr } = spawnSync(program, [...options, PROGRAM], {
      cwd: root,
      encoding: 'utf8',
      env: { ...process.env, ...QUIET },
      timeout: LIMIT_MS,
    });
    if (error) throw new Error(`${path} did not finish: ${error.message}\n${stdout ?? ''}`);
    return { succeeded: status === 0, output: stdout.trim().split('\n'), errors: stderr };
  };
}

// Not from `.bin`, where the two Nodes compete for one name.
export const node20 = command('node-20/bin/node', '--expose-gc');
export const currentNode = command('node/bin/node', '--expose-gc');
export const bun = command('bun/bin/bun.exe', '--expose-gc');
// With no permission granted: the library needs none.
export const deno = command('deno/deno', 'run', '--no-config', '--v8-flags=--expose-gc');
