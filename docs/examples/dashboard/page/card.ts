import type { Lease } from 'cascade-streams';
import { find, html } from './dom.js';

const STATES = { running: 'Running', idle: 'Cancelled', ended: 'Ended' };

/** The frame around a panel: its body, and where it has them, its badge and its Hide button. */
export class Card {
  visible = true;
  readonly #root: HTMLElement;
  readonly #body: HTMLElement;

  constructor(root: HTMLElement, onToggle: () => void) {
    this.#root = root;
    this.#body = find('.body', root);
    const button = root.querySelector('button');
    button?.addEventListener('click', () => {
      this.visible = !this.visible;
      button.textContent = this.visible ? 'Hide' : 'Show';
      const note = this.visible ? 'Waiting for data…' : 'Hidden. It no longer reads the feed.';
      this.show([html('p', 'note', note)]);
      onToggle();
    });
  }

  show(content: Node[]): void {
    this.#body.replaceChildren(...content);
  }

  fail(error: unknown): void {
    const reason = error instanceof Error ? error.message : String(error);
    const note = html('p', 'note failure', `Failed: ${reason}`);
    note.role = 'alert';
    this.show([note]);
  }

  showState(state: Lease['state']): void {
    if (this.#root.dataset.state === state) return;
    this.#root.dataset.state = state;
    this.#root.querySelector('.badge')?.replaceChildren(STATES[state]);
  }
}
