/** An item's place in a {@link List}. */
export interface Link<T> {
  readonly item: T;
  previous: Link<T> | undefined;
  next: Link<T> | undefined;
}

/** A first-in, first-out list that any item can leave in constant time: a line of waiters. */
export class List<T> {
  size = 0;
  first: Link<T> | undefined = undefined;
  private last: Link<T> | undefined = undefined;

  push(item: T): Link<T> {
    const link: Link<T> = { item, previous: this.last, next: undefined };
    if (this.last) this.last.next = link;
    else this.first = link;
    this.size++;
    return (this.last = link);
  }

  /** The list must not be empty. */
  shift(): T {
    return this.remove(this.first as Link<T>);
  }

  /** `link` must be in the list. */
  remove(link: Link<T>): T {
    const { previous, next } = link;
    if (previous) previous.next = next;
    else this.first = next;
    if (next) next.previous = previous;
    else this.last = previous;
    // A link that somebody still holds must not keep the others alive.
    link.previous = link.next = undefined;
    this.size--;
    return link.item;
  }
}
