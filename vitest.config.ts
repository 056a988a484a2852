import { defineConfig } from 'vitest/config';

const project = (name: string, folders: string[], testTimeout: number, more = {}) => ({
  test: {
    name,
    include: folders.map((folder) => `test/${folder}/**/*.test.ts`),
    setupFiles: ['test/support/setup.ts'],
    testTimeout,
    hookTimeout: testTimeout,
    maxConcurrency: 6,
    ...more,
  },
});

// Windows has no pseudo-terminal that a serial port library can open.
const quick = ['unit', 'cli', 'campaign', ...(process.platform === 'win32' ? [] : ['pty'])];

export default defineConfig({
  test: {
    maxWorkers: 2,
    reporters: ['dot'],
    projects: [
      project('quick', quick, 60_000),
      project('long', ['long'], 1_200_000),
      project('usb', ['usb'], 300_000, { globalSetup: 'test/usb/rig/image.ts' }),
      project('nist', ['nist'], 300_000),
      project('false-alarms', ['false-alarms'], 3_600_000),
      project('install', ['install'], 600_000),
    ],
  },
});
