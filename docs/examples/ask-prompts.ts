// Puts a batch of prompts to an OpenAI-compatible API, as fast as its limits allow.
// Usage: OPENAI_API_KEY=… node --import tsx ask-prompts.ts <base-url> <model> <prompts.jsonl
import {
  Cascade,
  type Context,
  jsonLines,
  Limiter,
  parseRetryAfter,
  writeTo,
} from 'cascade-streams';
import OpenAI, { APIError } from 'openai';

const [baseURL, model] = process.argv.slice(2);
// Without a base URL the client would pick its own, and spend money there.
if (!baseURL || !model) throw new Error('Usage: ask-prompts.ts <base-url> <model> <prompts.jsonl');
const { REQUESTS = 'Infinity', TOKENS = 'Infinity', PER_MS = '60000' } = process.env;
const { CONCURRENCY = '64', ANSWER_TOKENS = '256', TIMEOUT_MS = '120000' } = process.env;

interface Job {
  id: string;
  prompt: string;
}

function toJob(json: unknown): Job {
  const { id, prompt } = Object(json) as Partial<Job>;
  if (typeof id === 'string' && typeof prompt === 'string') return { id, prompt };
  throw new Error(`A line needs the strings "id" and "prompt": ${JSON.stringify(json)}`);
}

const replyTo = (error: unknown) => (error instanceof APIError ? (error as APIError) : undefined);
const statusOf = (error: unknown) => replyTo(error)?.status ?? 0;
/** A wrong key, model or address, or an empty account, would fail every other prompt too. */
const isFatal = (error: unknown) =>
  [401, 403, 404].includes(statusOf(error)) || replyTo(error)?.code === 'insufficient_quota';
/** An error with no status is a timeout or a broken connection. */
const isTransient = (error: unknown) =>
  !isFatal(error) && ([0, 408, 429].includes(statusOf(error)) || statusOf(error) >= 500);

// The server counts a request when it arrives, and some take longer to get there than others.
const perMs = Number(PER_MS) * 1.05;
const limiter = new Limiter({
  concurrency: Number(CONCURRENCY),
  rate: [
    { calls: Number(REQUESTS), perMs },
    { cost: Number(TOKENS), perMs },
  ],
  overloaded: (error) => [429, 503].includes(statusOf(error)),
});

// The client's own retries would not pass through the Limiter.
const client = new OpenAI({ baseURL, maxRetries: 0 });

async function ask({ id, prompt }: Job, _: number, { signal }: Context) {
  const messages = [{ role: 'user' as const, content: prompt }];
  const request = { model, messages, max_completion_tokens: Number(ANSWER_TOKENS) };
  const [choice] = (await client.chat.completions.create(request, { signal })).choices;
  return { id, answer: choice.message.content, finish: choice.finish_reason };
}

const answers = Cascade.from<Buffer>(process.stdin)
  .through(jsonLines())
  .map(toJob)
  .map(ask, {
    concurrency: Number(CONCURRENCY),
    ordered: false,
    limiter,
    // About four bytes make a token, and the answer is charged at its longest.
    cost: ({ prompt }) => Math.ceil(Buffer.byteLength(prompt) / 4) + Number(ANSWER_TOKENS),
    timeoutMs: Number(TIMEOUT_MS),
    retry: {
      retries: 8,
      when: isTransient,
      afterMs: (error) => parseRetryAfter(replyTo(error)?.headers?.get('retry-after')),
    },
  })
  .named('ask')
  .recover((error, { stage, input, ended }) => {
    if (ended || isFatal(error)) throw error;
    process.exitCode = 2;
    return [{ id: stage === 'ask' ? (input as Job).id : null, error: String(error) }];
  })
  .map((answer) => `${JSON.stringify(answer)}\n`);

await writeTo(answers, process.stdout);
