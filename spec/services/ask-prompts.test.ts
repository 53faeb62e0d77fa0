import { once } from 'node:events';
import { example, linesOf, sequence } from './support/examples.js';
import { API_KEY, refuse, serveModel } from './support/model-api.js';

const jobsOf = (count: number) =>
  sequence(1, count).map((n) => ({ id: `${n}`, prompt: `prompt ${n}` }));
const answerTo = ({ id, prompt }) => ({ id, answer: prompt.toUpperCase(), finish: 'stop' });
const refusals = ({ log }) => log.filter(({ refused }) => refused);

async function ask(url: string, jobs: unknown[], env = {}) {
  const program = example('ask-prompts', [url, 'model'], { OPENAI_API_KEY: API_KEY, ...env });
  program.process.stdin.end(
    jobs.map((job) => (typeof job === 'string' ? job : JSON.stringify(job))).join('\n'),
  );
  const { status, stdout, stderr } = await program.exit;
  const answers = linesOf(stdout).map((line) => JSON.parse(line));
  return { status, stderr, answers: answers.sort((a, b) => a.id - b.id) };
}

const allAnswered = (jobs) => ({ status: 0, stderr: '', answers: jobs.map(answerTo) });

test.each([
  ['requests', { requests: 10 }, { REQUESTS: '10' }],
  ['tokens', { tokens: 2600 }, { TOKENS: '2600' }],
])('with a known limit on %s, nothing is refused', async (_, limit, env) => {
  using api = await serveModel({ ...limit, perMs: 1000 });
  const jobs = jobsOf(20);

  // A longer window than the server's, because a loaded machine can hold a request up for seconds.
  const result = await ask(api.url, jobs, { ...env, PER_MS: '5000' });

  expect(result).toEqual(allAnswered(jobs));
  expect(api.log).toHaveLength(20);
});

test('with an unknown rate, a refused prompt is sent again after its Retry-After', async () => {
  using api = await serveModel({ requests: 10, perMs: 3000 });
  const jobs = jobsOf(20);

  expect(await ask(api.url, jobs)).toEqual(allAnswered(jobs));

  expect(refusals(api).length).toBeGreaterThan(0);
  for (const { at, prompt } of refusals(api)) {
    const again = api.log.find((each) => each.prompt === prompt && each.at > at)!;
    expect(again.at - at).toBeGreaterThanOrEqual(990);
  }
});

test('with an unknown capacity, it backs off until few requests are refused', async () => {
  using api = await serveModel({ capacity: 4 });
  const jobs = jobsOf(400);

  expect(await ask(api.url, jobs)).toEqual(allAnswered(jobs));

  expect(refusals({ log: api.log.slice(-200) }).length).toBeLessThan(50);
});

test('a bad line or a refused prompt is reported, and the others are answered', async () => {
  using api = await serveModel({
    work: (prompt, response) => prompt === 'rude' && refuse(response, 400, 'invalid_prompt'),
  });
  const [good] = jobsOf(1);
  const bad = [
    { id: '2', prompt: 'rude' },
    { id: '3', prompt: 'long'.repeat(5000) },
  ];

  const { status, answers } = await ask(api.url, ['{', { id: 7 }, ...bad, good], {
    TOKENS: '5000',
  });

  expect(answers).toEqual([
    { id: null, error: expect.stringContaining('Line 1') },
    { id: null, error: expect.stringContaining('{"id":7}') },
    answerTo(good),
    { id: '2', error: 'Error: 400 invalid_prompt' },
    { id: '3', error: expect.stringMatching(/^RangeError.*at most 5000/) },
  ]);
  expect([status, api.log.length]).toEqual([2, 2]);
});

test('a request that fails, breaks off or stalls is sent again', async () => {
  const faults = [
    (response) => refuse(response, 500, 'server_error'),
    (response) => response.destroy(),
    (response) => once(response, 'close'),
  ];
  using api = await serveModel({ work: (_, response) => faults.shift()?.(response) });
  const jobs = jobsOf(1);

  expect(await ask(api.url, jobs, { TIMEOUT_MS: '3000' })).toEqual(allAnswered(jobs));
  expect(api.log).toHaveLength(4);
});

test.each([
  [401, 'invalid_api_key'],
  [429, 'insufficient_quota'],
])('a %d %s ends the batch', async (status, code) => {
  using api = await serveModel({ work: (_, response) => refuse(response, status, code) });

  const result = await ask(api.url, jobsOf(200), { CONCURRENCY: '2' });

  expect(result).toEqual({ status: 1, stderr: expect.stringContaining(code), answers: [] });
  expect(api.log.length).toBeLessThan(10);
});

test('it refuses to run without a base URL of its own, whatever the environment says', async () => {
  using api = await serveModel();

  // With no prompts, even a broken check could send nothing anywhere.
  const result = await ask('', [], { OPENAI_BASE_URL: api.url });

  expect(result).toMatchObject({ status: 1, stderr: expect.stringContaining('Error: Usage') });
});
