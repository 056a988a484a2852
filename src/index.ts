// Whatever is exported here is a promise to every later release.
export { GetrndError, type ErrorCode } from './errors.js';
export { listDevices } from './library/list-devices.js';
export { openDevice } from './library/open-device.js';
export type { ListedDevice } from './devices/survey.js';
export type { Device, DeviceInfo } from './library/device.js';
export type { ListOptions, OpenOptions } from './library/options.js';
export type { Notice } from './notice.js';
