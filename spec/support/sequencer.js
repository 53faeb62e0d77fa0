import Sequencer from '@jest/test-sequencer';

/** Short files that take long. With no times from an earlier run, Jest would start them last. */
const SLOW = /(laws.(depth|memory)|docs.blocks|models.graphs)\.test\.ts$/;

export default class extends Sequencer {
  async sort(tests) {
    const slowness = ({ path }) => Number(SLOW.test(path));
    return (await super.sort(tests)).sort((a, b) => slowness(b) - slowness(a));
  }
}
