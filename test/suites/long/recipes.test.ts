import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect } from 'vitest';
import { blocksOf } from '../../helpers/manual.js';
import { shell } from '../../helpers/run.js';
import { test } from '../../helpers/test.js';

/** Runs a recipe as it is printed, and stops at its first failed line. */
function follow(heading: string, folder: string, device = 'emulator') {
  const [lines] = blocksOf('recipes', 'sh', heading);
  const env = { ...process.env, GETRND_DEVICE: device, PATH: `${process.env.PATH}:/usr/sbin` };
  return shell(`set -e\n${lines}`, { cwd: folder, env });
}

const SHUF = 'shuf and other programs that read a random file';

describe.concurrent('the recipe for', () => {
  test.for([
    ['A LUKS key file', 'disk.key', /^[^]{64}$/],
    ['A WireGuard key', 'public.key', /^[\w+/]{43}=\n$/],
    ['Wallet words', 'words.txt', /^([a-z]+ ){23}[a-z]+\n$/],
  ] as const)('%s makes %s', async ([heading, file, content], { folder }) => {
    const { code, stderr } = await follow(heading, folder);
    expect(code, stderr).toBe(0);
    expect(readFileSync(join(folder, file), 'latin1')).toMatch(content);
  });

  test.for([
    ['A passphrase', /^([a-z-]+\.){6}[a-z-]+\n$/],
    ['A raffle', /^\w{64} {2}names.txt\n(ticket \d\n){3}$/],
    [SHUF, /^(\d\d?\n){6}$/],
    ['dieharder', /diehard_birthdays.*(PASSED|WEAK)/],
  ] as const)('%s prints its result', async ([heading, output], { folder }) => {
    writeFileSync(join(folder, 'names.txt'), 'ticket 1\nticket 2\nticket 3\nticket 4\n');
    const { code, text, stderr } = await follow(heading, folder, 'emulator,seed=recipes');
    expect([code, text], stderr).toEqual([0, expect.stringMatching(output)]);
  });

  test('shuf gives nothing from a failed device', async ({ folder }) => {
    expect(await follow(SHUF, folder, 'emulator,fault=hum')).toMatchObject({ code: 1, text: '' });
  });
});
