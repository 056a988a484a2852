import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { cached } from '../../../packaging/fetch.js';
import { run } from '../../../packaging/tools.js';
import { CACHE, USER_ENV } from '../../helpers/foreign.js';

const inputs = ['packaging', 'systemd']
  .flatMap((folder) => readdirSync(folder, { recursive: true, withFileTypes: true }))
  .filter((entry) => entry.isFile())
  .map(({ parentPath, name }) => join(parentPath, name));
const hash = createHash('sha256');
for (const path of ['dist/.inputs', 'LICENSE', 'NOTICE', ...inputs.sort()])
  hash.update(readFileSync(path));

/** What `npm run package` makes of this tree. Four suites share it. */
export const RELEASE = join(CACHE, `release-${hash.digest('hex').slice(0, 16)}`);
export const VERSION: string = JSON.parse(readFileSync('package.json', 'utf8')).version;
export const debFor = (cpu: string) =>
  join(RELEASE, `getrnd_${VERSION.replaceAll('-', '~')}_${cpu}.deb`);

/** vitest's global setup. */
export default async function buildRelease() {
  await cached(basename(RELEASE), (out) =>
    run('npm', ['run', 'package', '--', '--no-compress', '--out', out], { env: USER_ENV }),
  );
  for (const name of readdirSync(CACHE))
    if (/^release-\w+$/.test(name) && name !== basename(RELEASE))
      rmSync(join(CACHE, name), { recursive: true, force: true });
}
