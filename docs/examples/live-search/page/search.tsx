import { query, results } from './stores.js';
import { useStore } from './use-store.js';

export function Search() {
  return (
    <section id="search" className="card">
      <h2>
        <label htmlFor="query">What time is it in…</label>
      </h2>
      <input
        id="query"
        type="search"
        placeholder="A city or a continent"
        autoComplete="off"
        spellCheck={false}
        defaultValue={query.value}
        onChange={(event) => query.set(event.target.value)}
      />
      <div aria-live="polite">
        <Results />
      </div>
    </section>
  );
}

function Results() {
  const { value: places, status, error } = useStore(results);
  if (status === 'failed') return <p role="alert">{(error as Error).message}</p>;
  if (!places) return <p className="note">Try “san”, or a digit to see a search fail.</p>;
  if (!places.length) return <p className="note">Nothing found.</p>;
  return (
    <ul>
      {places.map(({ city, region, time }) => (
        <li key={`${region}/${city}`}>
          <b>{city}</b> <span>{region}</span> <time>{time}</time>
        </li>
      ))}
    </ul>
  );
}
