import { example, sequence } from './support/examples.js';
import { usePostgres } from './support/postgres.js';
import { useRedis } from './support/redis.js';
import { until } from './support/until.js';

jest.setTimeout(120_000);

const STREAM = 'orders';
const GROUP = 'archivers';
const HOUR = 3_600_000;

const db = usePostgres();
const redis = useRedis();

/** No entry grows stale by itself during a test, however slow the machine. */
async function join(name: string) {
  const env = { REDIS_URL: redis.url, DATABASE_URL: db.url, CLAIM_AFTER_MS: `${HOUR}` };
  const worker = example('redis-worker', [STREAM, name], env);
  await worker.prints('has joined');
  return worker;
}

/** Makes a worker's entries look as if it had been silent for two hours. */
const age = (name: string, ids: string[]) =>
  redis.client.xClaimJustId(STREAM, GROUP, name, 0, ids, { IDLE: 2 * HOUR });

const entry = (n: number) => ({ id: `${n}-0`, message: { order: `${n}` } });

async function publish(first: number, last: number) {
  const transaction = redis.client.multi();
  for (const { id, message } of sequence(first, last).map(entry))
    transaction.xAdd(STREAM, id, message);
  await transaction.exec();
}

/** The entries that were delivered to a worker and not acknowledged. */
async function pendingFor(consumer: string) {
  const pending = await redis.client.xPendingRange(STREAM, GROUP, '-', '+', 10_000, { consumer });
  return pending.map(({ id }) => id);
}

const unacknowledged = async () => (await redis.client.xPending(STREAM, GROUP)).pending;
const archived = () =>
  db.query("SELECT id, message FROM archive ORDER BY split_part(id, '-', 1)::int");

/** Stops a worker inside its first INSERT, after 49 rows of 100, with half its next batch read. */
async function stuckInBatch(name: string) {
  const worker = await join(name);
  const obstacle = await db.obstruct('INSERT INTO archive VALUES ($1, $2)', [STREAM, '50-0']);
  await publish(1, 150);
  const backend = await obstacle.blocked();
  await until(async () => (await pendingFor(name)).length === 150);
  // Once it waits for more, it has taken in all that Redis sent.
  await until(async () => String(await redis.client.info('clients')).includes('blocked_clients:1'));
  return { worker, obstacle, backend, held: await pendingFor(name) };
}

test('the entries of a worker killed in the middle of a batch are claimed by the others', async () => {
  const { worker, obstacle, backend, held } = await stuckInBatch('victim');
  const others = await Promise.all([join('second'), join('third')]);

  expect((await worker.stop('SIGKILL')).status).toBe('SIGKILL');
  // PostgreSQL would finish the statement of a dead client, leaving the others less to prove.
  await db.query('SELECT pg_terminate_backend($1)', [backend]);
  await until(
    async () => !(await db.query('SELECT FROM pg_locks WHERE pid = $1', [backend])).length,
  );
  await obstacle.release();
  await publish(151, 2000);
  await until(async () => (await archived()).length >= 1850);
  expect(await archived()).toEqual(sequence(151, 2000).map(entry));
  expect(await pendingFor('victim')).toEqual(held);

  await age('victim', held);
  await until(async () => (await unacknowledged()) === 0);

  expect(await archived()).toEqual(sequence(1, 2000).map(entry));
  expect(await db.query("SELECT id FROM archive WHERE worker = 'victim'")).toEqual([]);
  for (const other of others) {
    expect(await other.stop('SIGTERM')).toMatchObject({ status: 0, stderr: 'Draining.\n' });
  }
});

test('a batch that was written but never acknowledged is not written twice', async () => {
  const { worker, obstacle, held } = await stuckInBatch('victim');
  await worker.stop('SIGKILL');
  await obstacle.release();
  await until(async () => (await archived()).length > 0);
  expect(await pendingFor('victim')).toEqual(held);

  await age('victim', held);
  await join('heir');
  await until(async () => (await unacknowledged()) === 0);

  expect(await archived()).toEqual(sequence(1, 150).map(entry));
  expect(await db.query('SELECT worker, count(*)::int FROM archive GROUP BY 1 ORDER BY 1')).toEqual(
    [
      { worker: 'heir', count: 50 },
      { worker: 'victim', count: 100 },
    ],
  );
});

test('on SIGTERM a worker writes and acknowledges the batches that it holds', async () => {
  const { worker, obstacle } = await stuckInBatch('leaver');

  worker.process.kill('SIGTERM');
  await worker.prints('Draining.');
  await obstacle.release();

  expect(await worker.exit).toMatchObject({ status: 0, stderr: 'Draining.\n' });
  expect(await archived()).toEqual(sequence(1, 150).map(entry));
  expect(await unacknowledged()).toBe(0);
});

test('a batch that the database refuses ends the worker and is not acknowledged', async () => {
  const worker = await join('unlucky');
  await db.query("ALTER TABLE archive ADD CONSTRAINT refusal CHECK (id <> '2-0')");

  await publish(1, 3);

  expect(await worker.exit).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('refusal'),
  });
  expect(await pendingFor('unlucky')).toEqual(['1-0', '2-0', '3-0']);
});

const bytes = (text: string) => Buffer.from(text, 'latin1');
const inBase64 = (...fields: Buffer[]) =>
  [fields, JSON.stringify(fields.map((field) => field.toString('base64')))] as const;

/** The fields of an entry, and the JSON that holds all of them. */
const FRAGILE_ENTRIES = [
  inBase64(...['image', '\xff\xd8\0'].map(bytes)),
  inBase64(...['\xfe', 'one name', '\xff', 'another'].map(bytes)),
  inBase64(...['half a pair', '\xed\xa0\x80'].map(bytes)),
  inBase64(...['tag', 'a', 'tag', 'b'].map(bytes)),
  [['b', '1234567890123456789', '2', '', '1', ''], '{"b":"1234567890123456789","2":"","1":""}'],
  [['__proto__', 'a', '', '\0"\\'], String.raw`{"__proto__":"a","":"\u0000\"\\"}`],
  [['\ufeffé', '\ufffd😀'], '{"\ufeffé":"\ufffd😀"}'],
] as const;

test.each(['new', 'claimed'])('every byte and field of a %s entry is stored', async (kind) => {
  for (const [fields] of FRAGILE_ENTRIES) {
    await redis.client.sendCommand(['XADD', STREAM, '*', ...fields]);
  }
  if (kind === 'claimed') {
    await redis.client.xGroupCreate(STREAM, GROUP, '0');
    await redis.client.xReadGroup(GROUP, 'victim', { key: STREAM, id: '>' });
    await age('victim', await pendingFor('victim'));
  }

  await join('archivist');
  await until(async () => (await db.query('SELECT FROM archive')).length >= FRAGILE_ENTRIES.length);

  const rows = await db.query('SELECT message::text FROM archive');
  expect(rows.map(({ message }) => message).sort()).toEqual(
    FRAGILE_ENTRIES.map(([, json]) => json).sort(),
  );
});

test('workers that start together share a backlog that is older than their group', async () => {
  await publish(1, 1000);

  await Promise.all(['first', 'second', 'third'].map(join));
  await until(async () => (await archived()).length >= 1000 && (await unacknowledged()) === 0);

  expect(await archived()).toEqual(sequence(1, 1000).map(entry));
});
