// Whatever is exported here is a promise to every later release.
export { GetrndError, type ErrorCode } from './errors.js';
export { assessEntropy, type Assessment } from './analysis/assess-entropy.js';
export { testRandomness, type TestResult } from './analysis/test-randomness.js';
export { doctor } from './doctor/doctor.js';
export { udevRules } from './doctor/udev-rules.js';
export { openDevices } from './library/group/open-devices.js';
export { listDevices } from './library/list-devices.js';
export { openDevice } from './library/open-device.js';
export type { ListedDevice } from './devices/survey.js';
export type { Diagnosis } from './diagnosis/result.js';
export type { DoctorReport } from './doctor/doctor.js';
export type { Margin } from './entropy/health/margin.js';
export type { ByteSource, Device, DeviceInfo, DeviceStats } from './library/device.js';
export type { DeviceGroup, GroupOptions, MemberStatus } from './library/group/types.js';
export type { ListOptions, OpenOptions } from './library/options.js';
export type { Notice } from './notice.js';
