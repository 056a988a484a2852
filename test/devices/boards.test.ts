import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { withSubject } from '../../src/cli/run/judging/open-subject.js';
import { decodingOf } from '../../src/devices/streams/plain.js';
import { HealthMonitor } from '../../src/entropy/health/monitor.js';
import { openDevice } from '../../src/index.js';
import { GetrndError } from '../../src/support/errors.js';
import { Inbox } from '../../src/transport/inbox.js';
import { bellCurve, printed } from '../helpers/boards.js';
import { noise } from '../helpers/reference.js';
import { sleep } from '../helpers/scripted-group.js';
import { inVirtualTime } from '../helpers/virtual-time.js';

const board = vi.hoisted(() => ({ open: undefined }));
vi.mock('../../src/transport/open-stream.js', async (original) => ({
  ...(await original()),
  openStream: async () => board.open(),
}));
vi.mock('../../src/discovery/find.js', () => ({ findCandidates: async () => [] }));

const said = (text: string) => expect.stringContaining(text);
let boards = 0;

/** Plays `bytes` through a pipe at `rate` bytes a second, and then closes it. Returns its name. */
function play(bytes: Uint8Array, rate = 200_000, name = `board${++boards}`) {
  board.open = () => {
    const inbox = new Inbox();
    let [sent, isOpen] = [0, true];
    const tick = () => {
      inbox.put(bytes.subarray(sent, (sent += rate / 4)));
      if (sent >= bytes.length) inbox.finish(new GetrndError('link-lost', 'the stream has ended'));
      else if (isOpen) setTimeout(tick, 250);
    };
    setTimeout(tick, 0);
    return {
      kind: 'pipe',
      name,
      ended: inbox.ended,
      read: (wanted, ms) => inbox.take(wanted, ms),
      hasEnded: () => sent >= bytes.length,
      async close() {
        isOpen = false;
        inbox.fail(new GetrndError('closed', 'closed'));
      },
    };
  };
  return `stream:${name}`;
}

/** Runs `job` on a board. Returns its result or its error, and the notices about the board. */
function draw(bytes, options, job = (device) => device.seed(), rate?: number) {
  return inVirtualTime(async () => {
    const notices: string[] = [];
    const onNotice = ({ kind, message }) =>
      kind === 'trace' || message.includes('cannot tell') || notices.push(message);
    const device = await openDevice({
      device: play(bytes, rate),
      minEntropy: 4,
      onNotice,
      ...options,
    });
    const result = await job(device).catch((error) => error);
    await device.close();
    return { result, notices, retries: device.stats.retries, seconds: performance.now() / 1000 };
  }, 3_600_000);
}

const A_KEY = expect.objectContaining({ length: 32 });
const adc = bellCurve(30_000, 512, 40, 10).readings;
const bytes = noise(30_000);
const bits = noise(60_000).map((byte) => byte & 1);
const wrapped = (text: string, width: number) =>
  text.replace(new RegExp(`.{${width}}`, 'g'), '$&\n');

describe('a decoder', () => {
  const decodeAll = (format, chunks: Uint8Array[]) => {
    let misfits = 0;
    const decode = decodingOf(format).createDecoder((fits) => (misfits += fits ? 0 : 1));
    return { samples: Buffer.concat(chunks.map((chunk) => decode(Buffer.from(chunk)))), misfits };
  };
  const [few, wide] = [bytes.subarray(0, 1200), adc.slice(0, 1200)];
  const words = Buffer.from(Uint16Array.from(wide).buffer);

  test.for([
    ['decimal', undefined, printed(few), few, 1],
    ['decimal', 10, printed(wide), wide, 1],
    ['decimal', 10, `12\r${wide.map((value) => value - 512).join('\r')}\r`, wide, 0],
    ['decimal', undefined, '7\n1, 2;3\t4\n\n5 volts\n6 256\n8\n9', [1, 2, 3, 4, 8], 2],
    ['hex', undefined, printed(few, 16), few, 1],
    ['hex', 10, printed(wide, 16), wide, 1],
    ['hex', undefined, `f\n${wrapped(few.toString('hex'), 60)}`, few, 0],
    ['hex', undefined, few.toString('hex'), few.subarray(512, 1024), 0],
    ['bits', undefined, '1\n0110\nready\n1\n', [0, 1, 1, 0, 1], 1],
    ['bits', 10, printed(wide, 2), wide, 1],
    ['base64', undefined, `=\nInit done\nReady\n${wrapped(few.toString('base64'), 64)}`, few, 2],
    ['bin', 10, words, wide, 0],
    ['bin', 10, Buffer.concat([Buffer.of(1, 100, 2), words]), [100, ...wide], 1],
  ] as const)(
    '%#: reads %s of %s bits, however it is cut',
    ([inputFormat, wordBits, text, samples, misfits]) => {
      const all = Buffer.from(text);
      fc.assert(
        fc.property(fc.array(fc.nat(all.length)), (cuts) => {
          const places = [0, ...cuts.sort((a, b) => a - b)];
          const chunks = places.map((at, index) => all.subarray(at, places[index + 1]));
          expect(decodeAll({ inputFormat, wordBits }, chunks)).toEqual({
            samples: Buffer.from(samples),
            misfits,
          });
        }),
        { numRuns: 10, seed: 1 },
      );
    },
  );

  test('keeps at most 1,024 characters of an endless line', () => {
    const { samples } = decodeAll({ inputFormat: 'decimal' }, [Buffer.from(bytes.join())]);
    expect([bytes.includes(samples), samples.length > bytes.length - 1024]).toEqual([true, true]);
    const junk = decodeAll({ inputFormat: 'decimal' }, Array(100).fill(Buffer.alloc(1024, 'x')));
    expect(junk).toEqual({ samples: Buffer.alloc(0), misfits: 99 });
  });
});

describe('a board that prints', () => {
  test.for([
    ['decimal', printed(bytes), { inputFormat: 'decimal' }],
    ['decimal --word-bits 16', printed(adc), { inputFormat: 'decimal', wordBits: 16 }],
    ['hex', printed(bytes, 16), { inputFormat: 'hex' }],
    ['hex --word-bits 16', printed(adc, 16), { inputFormat: 'hex', wordBits: 16 }],
    ['hex', Buffer.from(bytes.toString('hex')), { inputFormat: 'hex', minEntropy: 6 }],
    ['bits', printed(bits), { inputFormat: 'bits', minEntropy: 0.9 }],
    [
      'base64',
      Buffer.from(wrapped(bytes.toString('base64'), 76)),
      { inputFormat: 'base64', minEntropy: 6 },
    ],
  ] as const)(
    '%#: is told of --input-format %s, which gives a key',
    async ([flags, text, options]) => {
      const refused = await draw(text, { minEntropy: 8 });
      expect([refused.result.code, refused.result.hint, refused.notices]).toEqual([
        'health-test',
        said(`look like text. If so, add --input-format ${flags}.`),
        [],
      ]);
      expect((await draw(text, options)).result).toEqual(A_KEY);
    },
  );

  test('has its samples tested and given out, and its other lines counted', async () => {
    const text = printed(adc).toString().replaceAll('\r\n400\r\n', '\r\n400\r\nbias 17 V\r\n');
    const options = { inputFormat: 'decimal', wordBits: 10, condition: 'none' };
    const { result, retries, notices } = await draw(Buffer.from(text), options, (device) =>
      device.read(25_000),
    );
    expect(result).toEqual(Buffer.from(adc.slice(4096, 29_096)));
    expect(retries).toBe(text.split('bias').length);
    expect(notices.filter((notice) => notice.includes('dropped'))).toHaveLength(1);
    const dead = await draw(printed(adc.map((value) => value & 0x300)), options);
    expect(dead.result.code).toBe('health-test');
  });

  test.for([
    ['numbers that are too wide', printed(adc), 200_000],
    ['two statuses to a sample', Buffer.from([...bytes].join('\nbusy\nok\n')), 200_000],
    ['blank lines', Buffer.alloc(99_000, '\n'), 200_000],
    ['a status now and then', Buffer.from('waiting for the supply\n'.repeat(99)), 20],
  ] as const)('%s has a garbled link', async ([, text, rate]) => {
    const { result, seconds } = await draw(text, { inputFormat: 'decimal' }, undefined, rate);
    expect([result.code, result.message, result.hint, seconds < 15]).toEqual([
      'link-garbled',
      expect.stringMatching(/^board\d+ sends mostly lines that do not fit --input-format decimal$/),
      said('--word-bits'),
      true,
    ]);
  });
});

describe('narrow samples', () => {
  test.for([
    ['one bit', bits, 0.9, 'Bits 1, 2, 3, 4, 5, 6, 7 are'],
    [
      'four bits',
      Buffer.concat([printed([]), bytes.map((byte) => byte & 15)]),
      3.5,
      'Bits 4, 5, 6, 7 are',
    ],
    ['a bell curve', Buffer.from(bellCurve(30_000, 76, 18).readings), 4, 'Bit 7 is'],
  ] as const)('of %s give a key, with one remark', async ([, samples, minEntropy, remark]) => {
    expect(await draw(samples, { minEntropy })).toMatchObject({
      result: A_KEY,
      notices: [said(remark)],
    });
  });

  test('are still judged by their claim', async () => {
    const { result } = await draw(
      bytes.map((byte) => byte & 3),
      {},
    );
    expect([result.code, result.hint]).toEqual(['health-test', said('--min-entropy')]);
  });

  test.for([3000, 20_000])('fail if a bit stops after %i of them', async (onset) => {
    const samples = noise(90_000).map((byte, at) => byte & (at < onset ? 63 : 31));
    const { result } = await draw(samples, { minEntropy: 2 }, (device) => device.read(15_000));
    expect([result.message, result.hint]).toEqual([
      said('bit 5 stays low'),
      expect.not.stringMatching(/plug/i),
    ]);
  });

  test('that are independent and meet their claim are never stopped', () => {
    const even = fc.record({
      bits: fc.integer({ min: 1, max: 8 }),
      centre: fc.constant(0),
      deviation: fc.constant(1e9),
    });
    const bell = fc.record({
      bits: fc.constant(8),
      centre: fc.integer({ min: 0, max: 1020 }).map((quarters) => quarters / 4),
      deviation: fc.integer({ min: 1, max: 40 }),
    });
    const replyLength = fc.constantFrom(4096, 16_000);
    fc.assert(
      fc.property(
        fc.oneof(even, bell, bell),
        replyLength,
        fc.nat(),
        ({ bits, centre, deviation }, length, seed) => {
          const { readings, minEntropy } = bellCurve(128_000, centre, deviation, bits, `${seed}`);
          const samples = Buffer.from(readings);
          const monitor = new HealthMonitor(minEntropy, false, {}, undefined, true);
          for (let at = 0; at + length <= samples.length; at += length)
            expect(monitor.judge(samples.subarray(at, at + length))).toEqual({ outcome: 'pass' });
        },
      ),
      { numRuns: Number(process.env.BOARDS ?? 60), seed: 1 },
    );
  });
});

describe('a board that has failed, and is opened again', () => {
  /** Returns the key, or the code of the error. */
  const seedOf = (name: string, samples: Uint8Array, options = {}) =>
    inVirtualTime(async () => {
      const settings = { device: play(samples, undefined, name), minEntropy: 4, onNotice() {} };
      const device = await openDevice({ ...settings, ...options });
      return device.seed().finally(() => device.close());
    }, 3_600_000).catch((error) => error.code);
  const decimal = { inputFormat: 'decimal', wordBits: 16 };

  test('gives a key once it has the format that the error named', async () => {
    expect(await seedOf('text', printed(adc))).toBe('health-test');
    expect(await seedOf('text', bytes)).toBe('health-test');
    const later = bellCurve(30_000, 512, 40, 10, 'later').readings;
    expect(await seedOf('text', printed(later), decimal)).toEqual(A_KEY);
  });

  test('gives a key once its warm-up is skipped', async () => {
    const samples = Buffer.concat([Buffer.alloc(7000), bytes]);
    expect(await seedOf('cold', samples)).toBe('health-test');
    expect(await seedOf('cold', samples, { skip: 7000 })).toEqual(A_KEY);
  });

  test('stays failed under any format, if its noise was at fault', async () => {
    const weak = bellCurve(30_000, 520, 1, 10).readings;
    expect(await seedOf('weak', printed(weak), decimal)).toBe('health-test');
    expect(await seedOf('weak', bytes)).toBe('health-test');
    expect(await seedOf('weak', printed(adc), { ...decimal, skip: 1 })).toBe('health-test');
  });
});

test('a board that warms up is told of --skip, which gives what follows', async () => {
  const samples = Buffer.concat([Buffer.alloc(7000), bytes]);
  expect((await draw(samples, {})).result.hint).toContain('--skip a count above 7,000');
  expect((await draw(samples, { skip: 5000 })).result.hint).toContain('above 7,000');
  const { result } = await draw(samples, { skip: 7000, condition: 'none' }, (device) =>
    device.read(999),
  );
  expect(result).toEqual(bytes.subarray(4096, 5095));
});

test.for([
  [{ device: 'emulator', skip: 1 }, '--skip is for'],
  [{ device: 'truerng:COM9', inputFormat: 'hex' }, '--input-format is for'],
  [{ inputFormat: 'packed' }, 'no stream'],
  [{ wordBits: 8 }, 'from 9 to 64'],
  [{ skip: -1 }, 'whole number'],
  [{ inputFormat: 'base64', wordBits: 16 }, 'holds bytes'],
] as const)('the options %j are refused', async ([options, words]) => {
  await expect(openDevice({ device: 'stream:x', minEntropy: 4, ...options })).rejects.toMatchObject(
    {
      code: 'usage',
      message: said(words),
    },
  );
});

describe('a short stream', () => {
  test.for([
    [4, '8,192', 12_288],
    [7, '32,768', 36_864],
  ] as const)(
    'at a claim of %i says that it needs %s bytes, and %i for a key',
    async ([minEntropy, forOutput, forKey]) => {
      const { result } = await draw(noise(5000), { minEntropy });
      expect([result.code, result.message]).toEqual([
        'link-lost',
        said(
          `after 5,000 bytes of samples: it needs at least ${forOutput} to get through the start-up test, and ${forKey.toLocaleString('en')} for`,
        ),
      ]);
      expect((await draw(noise(forKey), { minEntropy })).result).toEqual(A_KEY);
      expect((await draw(noise(forKey - 1), { minEntropy })).result.code).toBe('link-lost');
    },
  );
});

describe('at 20 bytes a second,', () => {
  const judge = (wants: string, samples: Buffer, rate: number) =>
    inVirtualTime(async () => {
      const flags = { device: [play(samples, rate)], source: 'combined', minEntropy: 4 };
      const context = { reporter: { notify() {} }, signal: new AbortController().signal };
      // The virtual clock must stand still while the command imports its modules.
      let isLoading = true;
      const holdClock = () => isLoading && setTimeout(holdClock, 0);
      holdClock();
      const result = await withSubject(undefined, flags, { wants }, context, async ({ chunks }) => {
        isLoading = false;
        let count = 0;
        for await (const chunk of chunks) count += chunk.length;
        return count;
      }).catch((error) => error);
      return { result, seconds: Math.round(performance.now() / 1000) };
    }, 3_600_000);

  test('assess takes what came in 30 s, or before the end', async () => {
    expect(await judge('samples', bytes, 20)).toEqual({
      result: expect.closeTo(600, -1.5),
      seconds: 30,
    });
    expect(await judge('samples', bytes.subarray(0, 200), 20)).toEqual({
      result: 200,
      seconds: 10,
    });
  });

  test('test stops after 30 s, and names -n', async () => {
    expect(await judge('bytes', bytes, 20)).toMatchObject({
      result: { code: 'usage', hint: said('-n') },
      seconds: 30,
    });
  });

  test('text is remarked on long before its first reply can fail', async () => {
    let isTold = false;
    const onNotice = ({ message }) => (isTold ||= message.includes('look like text'));
    const waitAWhile = (device) => Promise.race([device.seed(), sleep(20_000).then(() => isTold)]);
    expect((await draw(printed(adc), { onNotice }, waitAWhile, 20)).result).toBe(true);
  });

  test('a key takes as long as is said', async () => {
    const { result, notices, seconds } = await draw(bytes, {}, undefined, 20);
    expect([result, notices]).toEqual([
      A_KEY,
      [expect.stringMatching(/gives 20 B\/s.* a key 17 min/)],
    ]);
    expect(Math.floor(seconds / 60)).toBe(17);
  });
});
