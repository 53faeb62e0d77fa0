import type { Store } from 'cascade-streams';
import { onMounted, onUnmounted, shallowRef } from 'vue';

/** A ref that follows `store` while its component is mounted, and so never on the server. */
export function useStore<T>(store: Store<T>) {
  const snapshot = shallowRef(store.get());
  let unsubscribe: (() => void) | undefined;
  onMounted(() => (unsubscribe = store.subscribe((next) => (snapshot.value = next))));
  onUnmounted(() => unsubscribe?.());
  return snapshot;
}
