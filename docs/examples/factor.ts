// Factors the integers on standard input, one to a line, on worker threads.
// Usage: seq 1000000000000 1000000000100 | node --import tsx factor.ts
import { availableParallelism } from 'node:os';
import { Cascade, type Context, lines, writeTo } from 'cascade-streams';
import { Piscina } from 'piscina';

const threads = Number(process.env.THREADS ?? availableParallelism());
const timeoutMs = Number(process.env.TIMEOUT_MS ?? Infinity);

const interrupt = new AbortController();
process.once('SIGINT', () => interrupt.abort());

// Idle threads do not keep the process alive, so the pool needs no closing.
const pool = new Piscina<string, bigint[]>({
  filename: new URL('factor-thread.ts', import.meta.url).href,
  minThreads: threads,
  maxThreads: threads,
});
pool.on('error', (error: Error) => {
  // A thread can answer just as its task is aborted. Piscina has forgotten the task by then.
  if (!error.message.startsWith('Unexpected message from Worker')) throw error;
});

async function factor(number: string, _: number, { signal }: Context): Promise<string> {
  // When the signal aborts, by a timeout or with the run, Piscina terminates the task's thread.
  const factors = await pool.run(number, { signal });
  return `${number}: ${factors.join(' ')}\n`;
}

const answers = Cascade.from(process.stdin)
  .through(lines())
  .map(factor, { concurrency: threads, timeoutMs })
  .named('factor')
  .recover((error, { input, ended }) => {
    if (ended) throw error;
    console.error(`Skipped ${(input as string) ?? 'a line'}: ${(error as Error).message}`);
    process.exitCode = 2;
  });

try {
  await writeTo(answers, process.stdout, interrupt.signal);
} catch (error) {
  if (interrupt.signal.aborted) {
    console.error('Stopped.');
    process.exitCode = 130;
  } else if ((error as NodeJS.ErrnoException).code !== 'EPIPE') {
    // EPIPE only says that the reader, such as `head`, has had enough.
    throw error;
  }
}
