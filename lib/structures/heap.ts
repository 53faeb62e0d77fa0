/** Gives the item with the lowest `index` first. */
export class Heap<T extends { readonly index: number }> {
  /** Each item's index is at most those of the items at twice its position plus one and two. */
  readonly #items: T[] = [];

  get first(): T | undefined {
    return this.#items[0];
  }

  push(item: T): void {
    const items = this.#items;
    let at = items.length;
    for (let parent; (parent = at && items[(at - 1) >> 1]) && parent.index > item.index;) {
      items[at] = parent;
      at = (at - 1) >> 1;
    }
    items[at] = item;
  }

  /** Takes out the first item, which must be there. */
  shift(): void {
    const items = this.#items;
    const last = items.pop() as T;
    const indexAt = (at: number): number => items[at]?.index ?? Infinity;
    let at = 0;
    for (let child = 1; child < items.length; child = 2 * at + 1) {
      if (indexAt(child + 1) < indexAt(child)) child++;
      if (indexAt(child) >= last.index) break;
      items[at] = items[child] as T;
      at = child;
    }
    if (items.length) items[at] = last;
  }
}
