import fc from 'fast-check';
import { type Link, List } from '../../lib/structures/list.js';

test('a list behaves as an array does, whichever item leaves it', () => {
  const steps = fc.array(fc.tuple(fc.constantFrom('push', 'push', 'shift', 'remove'), fc.nat(9)));
  const agrees = fc.property(steps, (commands) => {
    const list = new List<number>();
    const links: Link<number>[] = [];
    for (const [command, n] of commands) {
      if (command === 'push') links.push(list.push(n));
      if (command === 'shift' && links.length) expect(list.shift()).toBe(links.shift()!.item);
      if (command === 'remove' && n < links.length) list.remove(links.splice(n, 1)[0]);
      const items: number[] = [];
      for (let link = list.first; link; link = link.next) items.push(link.item);
      expect([list.size, items]).toEqual([links.length, links.map(({ item }) => item)]);
    }
  });
  fc.assert(agrees, { seed: 1 });
});
