import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { bench } from '../suites/campaign/bench.js';
import { trueRngPro } from '../../src/devices/streams/truerngpro.js';
import { openEmulator } from '../../src/emulator/in-process.js';
import { openDevice, openDevices } from '../../src/index.js';
import { Inbox } from '../../src/transport/inbox.js';
import { noise } from '../helpers/reference.js';
import { getrnd } from '../helpers/run.js';
import { sleep } from '../helpers/scripted-group.js';
import { inVirtualTime } from '../helpers/virtual-time.js';

describe("a TrueRNGpro's frames", () => {
  const low = noise(2000);
  const frames = Buffer.from(
    [...low].flatMap((byte, at) => {
      const [sample, place] = [256 * (at % 4) + byte, 2 * (at % 2)];
      return [64 * place + Math.floor(sample / 64), 64 * (place + 1) + (sample % 64)];
    }),
  );
  const decodeAll = (source: string, chunks: Buffer[]) => {
    const decode = trueRngPro.sources[source].createDecoder();
    return Buffer.concat(chunks.flatMap((chunk) => decode(Buffer.from(chunk)) ?? []));
  };

  test.each([
    ['combined', () => true],
    ['noise1', (_, at) => at % 2 === 0],
    ['noise2', (_, at) => at % 2 === 1],
  ])('give %s, wherever they are joined and cut', (source, isChosen) => {
    fc.assert(
      fc.property(fc.nat(3), fc.array(fc.nat(frames.length)), (first, cuts) => {
        const places = [first, ...cuts.filter((at) => at > first).sort((a, b) => a - b)];
        const chunks = places.map((at, index) => frames.subarray(at, places[index + 1]));
        expect(decodeAll(source, chunks)).toEqual(
          Buffer.from(low.subarray(first ? 2 : 0).filter(isChosen)),
        );
      }),
    );
  });

  test('are never made of whitened bytes, however those are cut', () => {
    const whitened = noise(400_000);
    const chunks = Array.from({ length: 100_000 }, (_, at) =>
      whitened.subarray(4 * at, 4 * at + 4),
    );
    expect(decodeAll('combined', chunks)).toHaveLength(0);
  });

  test.each([0, 1, 2, 3])('are found again after damage, from place %i of a frame', (place) => {
    const chunks = [frames.subarray(0, 402), noise(99), frames.subarray(2000 + place)];
    const after = low.subarray(place === 0 ? 1000 : 1002);
    expect(decodeAll('combined', chunks)).toEqual(Buffer.concat([low.subarray(0, 200), after]));
  });

  test('must prove themselves anew after damage', () => {
    const chunks = [frames.subarray(0, 400), noise(99), frames.subarray(400, 420), noise(99)];
    expect(decodeAll('combined', chunks)).toEqual(low.subarray(0, 200));
  });

  test('are never taken for whitened bytes', () => {
    expect(
      decodeAll('whitened', [frames, Buffer.concat([noise(900), frames.subarray(0, 100)])]),
    ).toHaveLength(0);
  });
});

const silent = { condition: 'none', onNotice() {} };

test('a lost byte costs a TrueRNGpro some samples and one retry', () =>
  inVirtualTime(async () => {
    const device = await openDevice({
      ...silent,
      device: 'emulator:truerngpro,pace,fault=lost-byte@12',
    });
    await device.read(200_000).finally(device.close);
    expect(device.stats).toEqual({ alarms: 0, retries: 1 });
  }, 60_000));

test("a OneRNG's pool is emptied after a pause, since a full one is stirred", () =>
  inVirtualTime(async () => {
    let heard = '';
    const open = () => {
      const link = openEmulator('emulator:onerng,pace', () => undefined);
      return {
        ...link,
        write: (bytes) => ((heard += String(bytes).replaceAll('cmd', '')), link.write(bytes)),
      };
    };
    bench.givers = [{ name: 'emulator:onerng', open }];
    const device = await openDevice({ ...silent, device: 'emulator:onerng' });
    await device.read(1);
    heard = '';
    await device.read(50_000);
    expect(heard).toBe('');
    await sleep(5000);
    await device.read(50_000);
    expect(heard).toBe('o1wwO');
    await device.close();
  }, 60_000));

test("the junk after a OneRNG's version is not taken for its id", () =>
  inVirtualTime(async () => {
    // One byte at a time, so that the junk comes after the version has been read.
    const open = () => {
      const link = openEmulator('emulator:onerng,serial=7', () => undefined);
      let unread = [];
      const read = async (_, ms) => {
        if (unread.length === 0) unread = [...(await link.read(1, ms))];
        return Uint8Array.from(unread.splice(0, 1));
      };
      return { ...link, read };
    };
    bench.givers = [{ name: 'emulator:onerng', open }];
    const device = await openDevice({ ...silent, device: 'emulator:onerng' });
    await device.close();
    expect(Buffer.from(device.info.serial, 'hex').toString().trim()).toBe('EMULATOR7');
  }, 60_000));

test('a OneRNG that never answers does not open, but one with no version does', () =>
  inVirtualTime(async () => {
    await expect(
      openDevice({ ...silent, device: 'emulator:onerng,fault=silence' }),
    ).rejects.toMatchObject({
      code: 'link-silent',
      message: expect.stringContaining('answers no command'),
      hint: expect.not.stringContaining('noise'),
    });
    const open = () => {
      const link = openEmulator('emulator:onerng,pace', () => undefined);
      return {
        ...link,
        write: (bytes) => link.write(Buffer.from(String(bytes).replace('cmdv', ''))),
      };
    };
    bench.givers = [{ name: 'emulator:onerng', open }];
    const device = await openDevice({ ...silent, device: 'emulator:onerng' });
    expect([device.info.version, (await device.read(9).finally(device.close)).length]).toEqual([
      '',
      9,
    ]);
  }, 60_000));

test('a unit with no serial number does not come back after its twin has failed', () =>
  inVirtualTime(async () => {
    const unit = (name: string, ...faults: string[]) => ({
      name,
      open: () => {
        const link = openEmulator(`emulator:truerng,pace${faults.shift() ?? ''}`, () => undefined);
        return { ...link, name, kind: 'serial' };
      },
    });
    bench.givers = [
      unit('emulator:truerng,a', ',fault=constant@3'),
      unit('emulator:truerng,b', ',fault=unplug@8'),
    ];
    const group = await openDevices({
      ...silent,
      devices: bench.givers.map(({ name }) => name),
      wait: true,
    });
    group.read(1e6).catch(() => undefined);
    await sleep(20_000);
    expect(group.members).toMatchObject([
      { state: 'failed' },
      { state: 'absent', problem: expect.stringContaining('cannot be told') },
    ]);
    await group.close();
  }, 60_000));

test('an inbox asks for a pause when it is full, and gives its last bytes before its end', async () => {
  const inbox = new Inbox();
  inbox.put(noise(70_000));
  const room = inbox.room();
  inbox.finish(new Error('the end'));
  expect(room).toBeDefined();
  expect(await inbox.take(1e6, 30_000)).toHaveLength(70_000);
  await room;
  await expect(inbox.take(1, 30_000)).rejects.toThrow('the end');
});

describe.concurrent('with a generator that only streams,', () => {
  test.for([
    ['info -d emulator:truerng', 0, 'cannot see behind'],
    ['list -d emulator:onerng', 0, 'OneRNG'],
    ['seed -d emulator:onerng --json', 0, '"emulated": true'],
    ['sequence --max 1 -d emulator:truerng', 0, '1'],
    ['test -n 100kB -d emulator:truerngpro', 0, 'Pass'],
    ['assess -n 20kB -d emulator:truerngpro --source noise2', 0, 'Min-entropy'],
    ['diagnose -n 50kB -d emulator:truerng', 0, 'cannot see behind'],
    ['diagnose -n 50kB -d emulator:truerngpro,fault=dead-noise1', 5, 'FAIL     noise source 1'],
    [
      'download -n 500kB --format hex -d emulator:onerng -d emulator:swiftrng --combine xor --json',
      0,
      'full-entropy+sha256',
    ],
    ['download -n 1 -d emulator:truerng --source whitened', 2, 'It has combined'],
    ['download -n 1 -d emulator:tl200 --source whitened', 2, 'has no source'],
    ['download -n 1 -d emulator:truerng --profile 1', 2, 'no power profiles'],
    ['get-profile -d emulator:truerng', 2, 'no power profiles'],
    ['set-profile 1 -d emulator:onerng', 2, 'no power profiles'],
    ['interactive -d emulator:truerngpro', 2, 'no console'],
    ['sequence --max 9 --on-device -d emulator:truerng', 2, 'no shuffle'],
    ['info -d emulator:truerng,fault=bad-status', 2, 'only streams'],
  ] as const)('%s is exit %i', async ([line, exit, words]) => {
    const { code, text, stderr } = await getrnd(...line.split(' '));
    expect([code, text.slice(0, 5000) + stderr]).toEqual([exit, expect.stringContaining(words)]);
  });
});
