import { defineConfig } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';

const project = (name: string, testTimeout: number, more = {}) => ({
  test: {
    name,
    include: [`test/suites/${name}/**/*.test.ts`],
    setupFiles: ['test/helpers/setup.ts'],
    testTimeout,
    hookTimeout: testTimeout,
    maxConcurrency: 6,
    ...more,
  },
});

/** For suites that need no registry. Reading more certificates would double each start of Node. */
const env = { NODE_EXTRA_CA_CERTS: '' };

/** Builds the executables and the Debian packages, unless another suite has. */
const RELEASE = 'test/suites/package/release.ts';

/** Files that take minutes. One that started last would leave a core idle until it ended. */
const SLOW = /suites\/(systemd|usb)\//;

class SlowFirst extends BaseSequencer {
  async sort(files: TestSpecification[]) {
    const rank = ({ moduleId }: TestSpecification) => (SLOW.test(moduleId) ? 0 : 1);
    return (await super.sort(files)).sort((a, b) => rank(a) - rank(b));
  }
}

export default defineConfig({
  test: {
    maxWorkers: 2,
    sequence: { sequencer: SlowFirst },
    reporters: ['dot'],
    projects: [
      project('quick', 60_000, {
        include: ['test/*/*.test.ts', 'test/suites/campaign/*.test.ts'],
        // Windows has no pseudo-terminal that a serial port library can open.
        exclude: process.platform === 'win32' ? ['**/*.pty.test.ts'] : [],
        env,
      }),
      project('long', 1_200_000, { env }),
      project('usb', 300_000, { globalSetup: 'test/suites/usb/rig/image.ts' }),
      project('systemd', 300_000, { globalSetup: ['test/suites/usb/rig/image.ts', RELEASE] }),
      project('nist', 300_000, { env }),
      project('false-alarms', 3_600_000),
      project('sts-verdict', 3_600_000),
      project('finding-tails', 3_600_000),
      project('campaign', 60_000, {
        env: { CAMPAIGN_SCHEDULES: process.env.CAMPAIGN_SCHEDULES ?? '10000' },
      }),
      project('windows', 90_000, {
        globalSetup: 'test/suites/windows/wine.ts',
        fileParallelism: false,
      }),
      project('arm', 300_000, { globalSetup: RELEASE }),
      project('package', 300_000, { globalSetup: RELEASE }),
      project('install', 600_000),
    ],
  },
});
