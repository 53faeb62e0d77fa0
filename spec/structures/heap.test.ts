import fc from 'fast-check';
import { Heap } from '../../lib/structures/heap.js';

test('a heap gives every item once, the lowest index first, as items come and go', () => {
  const steps = fc.array(fc.option(fc.nat(20), { freq: 3 }), { size: 'medium' });
  const agrees = fc.property(steps, (indexes) => {
    const heap = new Heap<{ index: number }>();
    const held = new Set<{ index: number }>();
    for (const index of [...indexes, ...indexes.map(() => null)]) {
      if (index !== null) {
        const item = { index };
        heap.push(item);
        held.add(item);
      } else if (held.size) {
        expect(held.delete(heap.first!)).toBe(true);
        heap.shift();
      }
      expect(heap.first?.index ?? Infinity).toBe(Math.min(...[...held].map((item) => item.index)));
    }
  });
  fc.assert(agrees, { seed: 1, numRuns: 30 });
});
