import { join } from 'node:path';
import { runNode } from '../support/node.js';

/** Half of the list that each run holds. */
const LITTLE = 1000;

/** As a server's code runs before it is hot, and with no full collection to hide what is left. */
const FLAGS = [
  '--expose-gc',
  '--no-opt',
  '--single-threaded',
  '--no-allocation-site-pretenuring',
  '--initial-old-space-size=512',
  '--min-semi-space-size=8',
];

const oldBytesOf = async (scenario: string) =>
  parseInt(await runNode([...FLAGS, join(__dirname, 'young.scenarios.js'), scenario]));

test('the measure notices a list that outlives its run', async () => {
  expect(await oldBytesOf('leak')).toBeGreaterThan(LITTLE);
});

test.concurrent.each(['steps', 'async', 'concurrent', 'iterator', 'fanOut', 'pipe'])(
  'a short run (%s) is freed with no full collection',
  async (scenario) => expect(await oldBytesOf(scenario)).toBeLessThan(LITTLE),
);
