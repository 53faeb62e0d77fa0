// Finds files with the same content. Usage: npm start -- [directory] [--stats]
import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { Cascade, interval, Monitor } from 'cascade-streams';

const args = process.argv.slice(2);
const given = args.find((arg) => arg !== '--stats');
// npm runs scripts in the project's folder, and keeps the caller's in INIT_CWD.
const root = given ? resolve(process.env.INIT_CWD ?? '', given) : 'node_modules';
const monitor = args.includes('--stats') ? new Monitor() : undefined;
const interrupt = new AbortController();
process.once('SIGINT', () => interrupt.abort());

const size = (bytes: number) => `${bytes.toLocaleString('en-US')} bytes`;
const status = (text: string) => process.stderr.isTTY && process.stderr.write(`\r\x1b[K${text}`);

function skip(path: unknown, error: unknown) {
  status('');
  console.error(`Skipped ${String(path)}: ${(error as Error).message}`);
}

function walk(directory: string): Cascade<string> {
  return Cascade.from(() => readdir(directory, { withFileTypes: true })).flatMap((entry) => {
    const path = join(directory, entry.name);
    if (entry.isDirectory()) return walk(path).recover((error) => skip(path, error));
    return entry.isFile() ? [path] : [];
  });
}

async function hash(path: string, signal: AbortSignal) {
  const sha256 = createHash('sha256');
  const file = createReadStream(path);
  await Cascade.from<Buffer>(file).forEach((chunk) => sha256.update(chunk), signal);
  return { path, bytes: file.bytesRead, digest: sha256.digest('hex') };
}

// A name that is not UTF-8 can read as its neighbour's, and a file is no duplicate of itself.
const groups = new Map<string, { bytes: number; paths: Set<string> }>();
const finished = new AbortController();
const spinner = interval(100)
  .takeUntil(finished.signal)
  .startWith(0)
  .map((tick) => '|/-\\'[tick % 4]);

const search = walk(root)
  .named('walk')
  .map((path, _, { signal }) => hash(path, signal), { concurrency: 16, ordered: false })
  .named('hash')
  .recover((error, { input, ended }) => {
    if (ended) throw error;
    skip(input, error);
  })
  .tap(({ path, bytes, digest }) => {
    const group = groups.get(digest) ?? { bytes, paths: new Set() };
    group.paths.add(path);
    groups.set(digest, group);
  })
  .named('group')
  .batch(50, 500)
  .scan((count, files) => count + files.length, 0)
  .finally(() => finished.abort())
  .zipLatest(spinner, (count, frame) => `${frame} ${count} files`);

try {
  await search.forEach(status, { signal: interrupt.signal, monitor }).finally(() => status(''));
} catch (error) {
  const stopped = interrupt.signal.aborted;
  console.error(stopped ? 'Stopped.' : `Cannot search ${root}: ${(error as Error).message}`);
  process.exit(stopped ? 130 : 1);
}

const duplicates = [...groups.values()]
  .filter(({ paths }) => paths.size > 1)
  .map(({ bytes, paths }) => ({ paths: [...paths].sort(), wasted: bytes * (paths.size - 1) }))
  .sort((a, b) => b.wasted - a.wasted);
for (const { paths, wasted } of duplicates.slice(0, 10)) {
  console.log(`${paths.length} copies waste ${size(wasted)}\n  ${paths.join('\n  ')}`);
}
const total = duplicates.reduce((sum, { wasted }) => sum + wasted, 0);
console.log(`${duplicates.length} groups of identical files waste ${size(total)}.`);
if (monitor) console.log(`\n${monitor.report()}`);
