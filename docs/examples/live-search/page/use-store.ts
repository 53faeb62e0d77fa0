import type { Snapshot, Store } from 'cascade-streams';
import { useSyncExternalStore } from 'react';

export function useStore<T>(store: Store<T>): Snapshot<T> {
  return useSyncExternalStore(store.subscribe, store.get, store.get);
}
