// Moves entries from a Redis stream to PostgreSQL. Start as many as you like, on any machines.
// Usage: REDIS_URL=… DATABASE_URL=… node --import tsx redis-worker.ts <stream> <worker-name>
import { Cascade, type Context } from 'cascade-streams';
import pg from 'pg';
import { createClient } from 'redis';

const [stream, worker] = process.argv.slice(2);
const { REDIS_URL, DATABASE_URL, CLAIM_AFTER_MS = '30000' } = process.env;
if (!worker) throw new Error('Usage: redis-worker.ts <stream> <worker-name>');
if (!REDIS_URL || !DATABASE_URL) throw new Error('Set REDIS_URL and DATABASE_URL');

const GROUP = 'archivers';
const COUNT = 100;

interface Entry {
  id: string;
  message: Record<string, string>;
}

const stop = new AbortController();
process.once('SIGTERM', () => {
  stop.abort();
  console.error('Draining.');
});

const db = new pg.Client(DATABASE_URL);
await db.connect();
const redis = await createClient({ url: REDIS_URL }).connect();
// A blocking read holds up its connection, and acknowledgements must not wait behind it.
const reader = await redis.duplicate().connect();

/** Takes turns between entries that a worker has left unacknowledged for too long, and new ones. */
async function* deliveries({ signal }: Context): AsyncGenerator<Entry[]> {
  const idleMs = Number(CLAIM_AFTER_MS);
  const unread = { key: stream, id: '>' };
  for (let cursor = '0-0'; !signal.aborted;) {
    const stale = await reader.xAutoClaim(stream, GROUP, worker, idleMs, cursor, { COUNT });
    cursor = stale.nextId;
    yield stale.messages.filter((entry) => entry !== null);

    const fresh = await reader.xReadGroup(GROUP, worker, unread, { COUNT, BLOCK: 1000 });
    yield fresh?.[0].messages ?? [];
  }
}

const ids = (entries: Entry[]) => entries.map((entry) => entry.id);

/** An entry may be delivered twice, so writing it again must do nothing. */
function write(entries: Entry[]) {
  return db.query(
    `INSERT INTO archive (stream, worker, id, message)
     SELECT $1, $2, * FROM unnest($3::text[], $4::json[]) ON CONFLICT DO NOTHING`,
    [stream, worker, ids(entries), entries.map((entry) => JSON.stringify(entry.message))],
  );
}

try {
  // The lock is for workers that start together: IF NOT EXISTS alone is a race.
  await db.query(`
    SELECT pg_advisory_xact_lock(hashtext('archive'));
    CREATE TABLE IF NOT EXISTS archive (
      stream text, id text, message json, worker text, PRIMARY KEY (stream, id))`);
  await redis.xGroupCreate(stream, GROUP, '0', { MKSTREAM: true }).catch((error: Error) => {
    if (!error.message.startsWith('BUSYGROUP')) throw error;
  });
  console.log(`${worker} has joined.`);

  await Cascade.from(deliveries)
    .takeUntil(stop.signal)
    .flatten()
    .batch(200, COUNT)
    .tap(write)
    .forEach((entries) => redis.xAck(stream, GROUP, ids(entries)));
} finally {
  reader.destroy();
  redis.destroy();
  await db.end();
}
