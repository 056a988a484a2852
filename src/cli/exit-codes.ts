import type { ErrorCode } from '../support/errors.js';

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

export const EXIT_MEANINGS = {
  0: 'Done, which includes a reader closing the pipe.',
  1: 'A bug in getrnd.',
  2: 'Bad usage or unusable input, or this device cannot do that.',
  3: 'No usable device: absent, permission denied or busy.',
  4: 'The link failed: silent, garbled or unplugged.',
  5: "The randomness failed: a health test, the device's status, or a verdict.",
  6: 'The output could not be written.',
  130: 'Stopped by SIGINT.',
  143: 'Stopped by SIGTERM.',
};
