import { closeSync, constants, writeSync } from 'node:fs';
import { describe, expect } from 'vitest';
import { bellCurve, printed } from '../helpers/boards.js';
import { blocksOf } from '../helpers/manual.js';
import { openPtyPair } from '../helpers/pty.js';
import { noise } from '../helpers/reference.js';
import { BIN, startProgram } from '../helpers/run.js';
import { test } from '../helpers/test.js';

const said = (text: string) => expect.stringContaining(text);
const [CAPTURE, TEST, ASSESS, LOOP, RESTART, KEY] = blocksOf('your-own-generator', 'sh');
const DEFINE_BOARD = CAPTURE.split('\n')[0];
const RESTARTS = 20;
/** getrnd prints this once it has opened a stream's port. */
const PORT_IS_OPEN = 'cannot tell where these bytes come from';

/** Returns what a board prints after its n-th power-up. */
type Firmware = (powerUp: number, count: number) => number[];

const readings = (count: number, seed: string) => bellCurve(count, 512, 40, 10, seed).readings;
const sound: Firmware = (powerUp, count) => readings(count, `noise ${powerUp}`);
const warmsUp: Firmware = (powerUp, count) =>
  sound(powerUp, count).map((reading, at) => (at < 50 ? 900 - 8 * at + (reading & 1) : reading));
/** Twenty such seeds have two that are equal about half of the time, as these do. */
const hasEightBitSeed: Firmware = (powerUp, count) =>
  readings(count, `seed ${noise(RESTARTS + 1, 'boot seeds 0')[powerUp]}`);

/**
 * Runs the page's commands at a fiftieth of their size. As in the page's sketch, the board begins
 * when its port is opened. `uhubctl` gives it a new power-up.
 */
async function follow(commands: string, firmware: Firmware, folder: string, count = 1100) {
  const { master, slave, path } = openPtyPair({ flags: constants.O_NONBLOCK });
  const script = [
    `getrnd() { "${process.execPath}" "${BIN}" "$@"; }`,
    'uhubctl() { echo "power cycle" >&2; }',
    DEFINE_BOARD,
    commands.replace('-n 1MB', '-n 20kB').replace('seq -w 1000', `seq -w ${RESTARTS}`),
  ].join('\n');
  const { child, seen, done } = startProgram(
    'bash',
    ['-c', script.replaceAll('/dev/ttyACM0', path)],
    { cwd: folder },
  );
  const times = (text: string) => seen.stderr.split(text).length - 1;
  let openings = 0;
  let unsent = Buffer.alloc(0);
  child.stderr.on('data', () => {
    if (times(PORT_IS_OPEN) === openings) return;
    openings++;
    unsent = printed(firmware(times('power cycle'), count));
  });
  const sender = setInterval(() => {
    try {
      unsent = unsent.subarray(writeSync(master, unsent));
    } catch (error) {
      if (error.code !== 'EAGAIN') throw error;
    }
  }, 5);
  return done.finally(() => {
    clearInterval(sender);
    closeSync(master);
    closeSync(slave);
  });
}

describe.concurrent('the page on your own generator', { timeout: 240_000 }, () => {
  test('takes a sound board to a key', async ({ folder }) => {
    const measured = await follow(CAPTURE + TEST + ASSESS, sound, folder, 21_000);
    const advised = Number(/--min-entropy ([\d.]+)\./.exec(measured.text)?.[1]);
    expect(advised, measured.stderr).toBeGreaterThanOrEqual(3);
    expect(measured.text).toMatch(/Fail: [^]*α = 2\^-30/);
    expect(await follow(LOOP + RESTART, sound, folder)).toMatchObject({
      code: 0,
      text: said('Pass: the claim of H = 3 holds across restarts'),
    });
    expect(await follow(KEY, sound, folder, 120_000)).toMatchObject({
      code: 0,
      text: expect.stringMatching(/^[\da-f]{64}\n$/),
    });
  });

  test('tells a board that warms up how much to skip', async ({ folder }) => {
    const { code, text } = await follow(LOOP + RESTART, warmsUp, folder);
    expect([code, text]).toEqual([5, said('use --skip 50')]);
    const skipping = RESTART.replace('--restart', '--restart --skip 50');
    expect(await follow(skipping, warmsUp, folder)).toMatchObject({ code: 0 });
  });

  test('finds the 8-bit seed in a firmware', async ({ folder }) => {
    expect(await follow(LOOP + RESTART, hasEightBitSeed, folder)).toMatchObject({
      code: 5,
      text: expect.stringMatching(
        /Restart \d+ \(boot-\d+\.bin\) repeats restart \d+ .* in full.*seed/,
      ),
    });
  });
});
