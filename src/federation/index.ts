export * from './change.js';
export * from './federation.js';
export { History } from './history.js';
export type { StoreHandle, StoreHandleOptions, StoreCall } from './store-handle.js';
export { sourcesAfter } from './overlay.js';
export type { ReplicaOptions } from './replica.js';
export { absentFrom, requireUp } from './routing.js';
export * from './snapshot.js';
export * from './sources.js';
