import type { ErrorCode } from '../errors.js';

export const EXIT_BUG = 1;

export const EXIT_CODES: Record<ErrorCode, number> = {
  closed: EXIT_BUG,
  usage: 2,
  unsupported: 2,
  'no-device': 3,
  'no-permission': 3,
  busy: 3,
  'native-module': 3,
  'link-silent': 4,
  'link-garbled': 4,
  'link-lost': 4,
  'health-test': 5,
  'device-status': 5,
  output: 6,
};
