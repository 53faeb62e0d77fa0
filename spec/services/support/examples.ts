import { join } from 'node:path';
import { Child } from './child.js';

const root = join(__dirname, '../../..');
const started: Child[] = [];

afterEach(() => Promise.all(started.splice(0).map((child) => child.stop('SIGKILL'))));

/** Starts a program from docs/examples/ as the manual says to. It cannot outlive its test. */
export function example(name: string, args: string[], env: NodeJS.ProcessEnv = {}): Child {
  const child = new Child(
    process.execPath,
    ['--import', 'tsx', `docs/examples/${name}.ts`, ...args],
    { cwd: root, env: { PATH: process.env.PATH, ...env } },
  );
  started.push(child);
  return child;
}

export const linesOf = (text: string) => text.split('\n').filter(Boolean);

/** The integers from `first` to `last`, both included. */
export const sequence = (first: number, last: number) =>
  Array.from({ length: last - first + 1 }, (_, index) => first + index);
