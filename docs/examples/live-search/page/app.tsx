import { Gauge } from './gauge.js';
import { Search } from './search.js';
import { busy, heap } from './stores.js';

export function App() {
  return (
    <>
      <h1>Live search</h1>
      <p className="lead">
        Both charts read one WebSocket. Hide them to close it, or restart the server to see it
        reconnect.
      </p>
      <main>
        <Search />
        <Gauge id="heap" title="Server heap" unit="MB" store={heap} />
        <Gauge id="busy" title="Server event loop" unit="% busy" store={busy} />
      </main>
    </>
  );
}
