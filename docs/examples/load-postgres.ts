// Loads gzipped JSON Lines into PostgreSQL. On SIGTERM it writes what it has read, and exits.
// Usage: DATABASE_URL=… node --import tsx load-postgres.ts [file.jsonl.gz]
import { createReadStream } from 'node:fs';
import { createGunzip } from 'node:zlib';
import { Cascade, jsonLines, LineError, pipeThrough } from 'cascade-streams';
import pg from 'pg';

const [file] = process.argv.slice(2);
const { DATABASE_URL } = process.env;
if (!DATABASE_URL) throw new Error('Set DATABASE_URL');

const stop = new AbortController();
process.once('SIGTERM', () => {
  stop.abort();
  console.error('Draining.');
});

class BadEvent extends Error {}

function toRow(event: unknown) {
  const id = (event as { id?: unknown } | null)?.id;
  const body = JSON.stringify(event);
  if (!Number.isSafeInteger(id)) throw new BadEvent(`No integer id in ${body}`);
  return { id, body };
}

const db = new pg.Client(DATABASE_URL);
await db.connect();
try {
  await db.query('CREATE TABLE IF NOT EXISTS events (id bigint PRIMARY KEY, body json NOT NULL)');

  const added = await Cascade.from(() => (file ? createReadStream(file) : process.stdin))
    .through(pipeThrough(createGunzip))
    .through(jsonLines())
    // Any earlier, it would end the bytes in the middle of a line, which would look like bad JSON.
    .takeUntil(stop.signal)
    .map(toRow)
    .recover((error) => {
      // A bad line costs that line. A file that cannot be read ends the load.
      if (!(error instanceof LineError || error instanceof BadEvent)) throw error;
      console.error(`Skipped: ${error.message}`);
    })
    .batch(1000, 1000)
    .map((rows) =>
      db.query(
        'INSERT INTO events SELECT * FROM unnest($1::bigint[], $2::json[]) ON CONFLICT DO NOTHING',
        [rows.map((row) => row.id), rows.map((row) => row.body)],
      ),
    )
    .reduce((sum, { rowCount }) => sum + (rowCount ?? 0), 0);

  console.log(`Added ${added} rows${stop.signal.aborted ? ' before SIGTERM' : ''}.`);
} finally {
  await db.end();
}
