import { execFile } from 'node:child_process';
import { promisify } from 'node:util';

/** With NODE_EXTRA_CA_CERTS set, Node 20 takes several times as long to start. */
export const BARE_ENV = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };

/** The output of a Node program that has to succeed. */
export async function runNode(args: string[], options: { cwd?: string; timeout?: number } = {}) {
  return (await promisify(execFile)(process.execPath, args, { env: BARE_ENV, ...options })).stdout;
}
