// Loads gzipped JSON Lines into PostgreSQL. On SIGTERM it writes what it has read, and exits.
// Usage: DATABASE_URL=… node --import tsx load-postgres.ts [file.jsonl.gz]
import { createReadStream } from 'node:fs';
import { createGunzip } from 'node:zlib';
import { Cascade, lines, pipeThrough } from 'cascade-streams';
import pg from 'pg';
import { fieldOf } from './json-text.js';

const [file] = process.argv.slice(2);
const { DATABASE_URL } = process.env;
if (!DATABASE_URL) throw new Error('Set DATABASE_URL');

const stop = new AbortController();
process.once('SIGTERM', () => {
  stop.abort();
  console.error('Draining.');
});

interface Row {
  id: string;
  /** The line as it was written. Parsed and printed again, it might not say the same. */
  body: string;
}

function skip(why: string): Row[] {
  console.error(`Skipped: ${why}`);
  return [];
}

function toRows(body: string, index: number): Row[] {
  if (!body.trim()) return [];
  try {
    JSON.parse(body);
  } catch {
    return skip(`Line ${index + 1} is not valid JSON: ${body}`);
  }
  const id = fieldOf(body, 'id') ?? '';
  const fits = /^-?\d{1,19}$/.test(id) && BigInt.asIntN(64, BigInt(id)) === BigInt(id);
  return fits ? [{ id, body }] : skip(`No integer id in ${body}`);
}

/** Gives the number of new rows. A line that an earlier run has loaded is not worth a report. */
async function write(rows: Row[]): Promise<number> {
  const batch = 'unnest($1::bigint[], $2::json[]) AS batch (id, body)';
  const columns = [rows.map((row) => row.id), rows.map((row) => row.body)];
  const insert = `INSERT INTO events SELECT * FROM ${batch} ON CONFLICT DO NOTHING`;
  const added = (await db.query(insert, columns)).rowCount ?? 0;
  if (added < rows.length) {
    const clashes = `SELECT batch.body::text FROM ${batch} JOIN events USING (id)
      WHERE batch.body::text <> events.body::text`;
    for (const row of (await db.query<Row>(clashes, columns)).rows) {
      skip(`Another event has the id of ${row.body}`);
    }
  }
  return added;
}

const db = new pg.Client(DATABASE_URL);
await db.connect();
try {
  await db.query('CREATE TABLE IF NOT EXISTS events (id bigint PRIMARY KEY, body json NOT NULL)');

  const added = await Cascade.from(() => (file ? createReadStream(file) : process.stdin))
    .through(pipeThrough(createGunzip))
    .through(lines())
    // Any earlier, it would end the bytes in the middle of a line, which would look like bad JSON.
    .takeUntil(stop.signal)
    .recover((error, { ended }) => {
      // A line that is not text costs that line. A file that cannot be read ends the load.
      if (ended) throw error;
      skip((error as Error).message);
      return ['']; // In its place, so that the later lines keep their numbers.
    })
    .flatMap(toRows)
    .batch(1000, 1000)
    .map(write)
    .reduce((sum, count) => sum + count, 0);

  console.log(`Added ${added} rows${stop.signal.aborted ? ' before SIGTERM' : ''}.`);
} finally {
  await db.end();
}
