import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { noise } from '../../helpers/reference.js';
import { BIN, shell } from '../../helpers/run.js';
import { test } from '../../helpers/test.js';

test.for([
  ['assess big', '-d 500000', 2],
  ['assess big', '-v 1500000', 2],
  ['test big', '-d 120000', 2],
  ['test --suite sts big', '-v 1000000', 2],
  ['assess big', '-v 1000000', 2],
  ['assess big -n 200kB', '-d 700000', 0],
  ['diagnose -d emulator -n 1GB', '-d 500000', 0],
] as const)('%s under ulimit %s is exit %i', async ([line, limit, exit], { folder }) => {
  writeFileSync(join(folder, 'big'), Buffer.alloc(1e7, 200).fill(noise(9), 5000, 5009));
  const { code, stderr } = await shell(`ulimit ${limit}; getrnd ${line}`, { cwd: folder });
  const namesLimit = new RegExp(`not enough memory[^]*ulimit ${limit.slice(0, 2)}`).test(stderr);
  expect([code, namesLimit], stderr).toEqual([exit, exit === 2]);
});

test("another user's file in a sticky folder is refused before the download", async ({
  folder,
}) => {
  writeFileSync(join(folder, 'theirs'), 'kept');
  chmodSync(join(folder, 'theirs'), 0o666);
  chmodSync(folder, 0o1777);
  // It may read anything, since the checkout may be in a folder of root's.
  const nobody =
    'setpriv --reuid 65534 --inh-caps +dac_read_search --ambient-caps +dac_read_search';
  const line = `${nobody} ${process.execPath} ${BIN} download -d emulator -o theirs`;
  const { code, stderr } = await shell(line, { cwd: folder });
  expect([code, readFileSync(join(folder, 'theirs'), 'utf8')]).toEqual([6, 'kept']);
  expect(stderr).toMatch(/^error: .*only its owner/);
});
