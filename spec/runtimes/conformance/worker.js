// The conformance program for workerd, which allows timers and signals only inside a request.
import { conform } from './conform.js';
import { sleep } from './probes.js';
import { topics } from './topics.js';

/** Allocates until an object that nothing holds has been collected. */
async function provokeCollection() {
  let collected = false;
  const registry = new FinalizationRegistry(() => (collected = true));
  registry.register({}, 'bait', registry);
  while (!collected) {
    new ArrayBuffer(2 ** 24);
    await sleep(1);
  }
  // This use keeps the registry itself alive until now.
  registry.unregister(registry);
}

// Miniflare passes no flags to V8. The first collection may have begun too early to count.
globalThis.gc = () => provokeCollection().then(provokeCollection);

export default {
  async fetch() {
    const output = [];
    const succeeded = await conform(topics, (line) => output.push(line)).then(
      () => true,
      () => false,
    );
    return Response.json({ succeeded, output });
  },
};
