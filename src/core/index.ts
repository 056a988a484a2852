// The rest of getrnd imports the core only through this file.
export { Connection } from './connection.js';
export { Delivery } from './delivery.js';
export { HealthRecord, healthRecordOf } from './health-record.js';
export { areEnough, hasBadLink } from './policy.js';
export { Pool } from './pool.js';
export { TURN_BYTES } from './readers.js';
export { mayRelease } from './release.js';
export { LOOK_AGAIN_MS, Slot } from './slot.js';

export type { DeviceSettings } from './connection.js';
export type { KeyOptions, Keys } from './keys.js';
export type { Combine, PoolSettings } from './policy.js';
export type { ReadOptions } from './readers.js';
export type { Origin } from './release.js';
export type { DeviceStats, MemberStatus } from './slot.js';
export type { Reply, Report, Source } from './source.js';
