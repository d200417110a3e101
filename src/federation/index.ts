export * from './change.js';
export * from './federation.js';
export { History } from './history.js';
export type { Member, MemberOptions, StoreCall } from './member.js';
export { sourcesAfter } from './overlay.js';
export { absentFrom } from './routing.js';
export * from './snapshot.js';
export * from './sources.js';
