import { execFileSync } from 'node:child_process';
import { join } from 'node:path';

export const IMAGE = join(import.meta.dirname, '../../../../node_modules/.cache/getrnd-guest');

/** vitest's global setup. */
export default function prepareImage() {
  execFileSync('bash', [join(import.meta.dirname, 'make-image'), IMAGE], { stdio: 'inherit' });
}
