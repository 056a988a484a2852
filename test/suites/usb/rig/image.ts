import { execFileSync } from 'node:child_process';
import { join } from 'node:path';

/** Not from this file's place, since a benchmark bundles it. npm runs both in the project's root. */
export const ROOT = process.cwd();
export const IMAGE = join(ROOT, 'node_modules/.cache/getrnd-guest');

/** vitest's global setup. */
export default function prepareImage() {
  execFileSync('bash', [join(ROOT, 'test/suites/usb/rig/make-image'), IMAGE], {
    stdio: ['ignore', 2, 2],
  });
}
