import { buffer } from 'node:stream/consumers';
import { describe, expect, test } from 'vitest';
import { bench } from '../suites/campaign/bench.js';
import { openDevice } from '../../src/index.js';
import { blocksOf, condition, isRising } from '../helpers/reference.js';
import { device, holds, server, sleep, twin, withGroup } from '../helpers/scripted-group.js';
import { inVirtualTime, moveTimeOfDay } from '../helpers/virtual-time.js';

describe('a fault that has been read is reported', () => {
  test('a bad status releases no reply before it', () =>
    withGroup([device(0, { 3: 'stop-mode' })], {}, async (group) => {
      await expect(group.seed()).rejects.toMatchObject({ code: 'device-status' });
    }));

  test.for([
    [{ 5: 'stop-mode' }, 'device-status'],
    [{ 5: 'stuck-bit' }, 'health-test'],
  ])('%j, read ahead of an idle reader, stops the bytes in the buffer', ([faults, code]) =>
    withGroup([device(0, faults)], {}, async (group, said) => {
      await group.seed();
      await sleep(2000);
      expect(said()).toMatch(/warning: .*(failed the|third alarm)/);
      await expect(group.seed()).rejects.toMatchObject({ code });
    }),
  );

  test('a failure among replies that are released together passes none of them', () =>
    // Its replies from the third on begin with a zero, and so are held.
    inVirtualTime(async () => {
      const one = await openDevice({ device: 'emulator,fault=counter@3', onNotice() {} });
      await expect(one.seed()).rejects.toMatchObject({ code: 'health-test' });
      await one.close();
    }, 9000));

  test('two links that identify and do not deliver cannot take turns for ever', () =>
    withGroup(
      [device(0, { 5: 'lossy' }), device(1, { 9: 'late', 12: 'lossy' })],
      {},
      async (group) => {
        await expect(buffer(group.stream())).rejects.toMatchObject({ code: 'link-garbled' });
        expect(performance.now()).toBeLessThan(20_000);
      },
    ));

  test('a device that came back while nobody read counts once it has delivered', () => {
    const [a, b] = [device(0), device(1)];
    return withGroup([a, b], {}, async (group) => {
      a.unplug();
      await sleep(3000);
      b.absentUntilMs = Infinity;
      b.unplug();
      await sleep(3000);
      expect(holds(await group.read(32_000), a)).toBe(true);
    });
  });

  test.for(['alarm', 'bad-status'])('three times %s is a failure across connections', (fault) => {
    const faults = { 3: fault, 8: 'unplug', 11: fault, 16: 'unplug', 19: fault };
    return withGroup([device(0, faults)], { wait: true }, async (group) => {
      await expect(group.read(1e6)).rejects.toThrow('the third alarm within 100 replies');
    });
  });

  test('alarms that are 100 replies apart are no failure across connections', () => {
    const faults = { 3: 'alarm', 8: 'alarm', 60: 'unplug', 110: 'alarm' };
    return withGroup([device(0, faults)], { wait: true }, async (group) => {
      await group.read(2e6);
      expect(group.stats.alarms).toBe(3);
    });
  });
});

describe.each([
  [
    'throws',
    (error) => () => {
      throw error;
    },
  ],
  ['rejects', (error) => () => Promise.reject(error)],
])('an onNotice that %s', (_, failWith) => {
  test.for(['dropped until', 'dropped for good', 'has joined', 'alarm from', 'asking again'])(
    'at "%s" fails the reads with its error, and closes the devices',
    (words) => {
      const error = new Error('from the listener');
      const onNotice = ({ message }) => message.includes(words) && failWith(error)();
      const givers = [device(0, { 3: 'alarm', 6: 'lost', 9: 'unplug' }), device(1, { 3: 'loop' })];
      givers.push(device(2, {}, { tl: true }));
      return withGroup(givers, { onNotice }, async (group) => {
        await expect(buffer(group.stream())).rejects.toBe(error);
        await sleep(1);
        expect(givers.flatMap(({ links }) => links).map(({ endMs }) => endMs)).not.toContain(
          Infinity,
        );
      });
    },
  );

  test('closes a single device too', () => {
    const [error, unit] = [new Error('from the listener'), device(0, { 3: 'alarm' })];
    bench.givers = [unit];
    return inVirtualTime(async () => {
      const onNotice = ({ kind }) => kind === 'alarm' && failWith(error)();
      const one = await openDevice({ device: unit.name, onNotice });
      await expect(one.read(1e6)).rejects.toBe(error);
      await sleep(1);
      expect(unit.links[0].endMs).toBeLessThan(Infinity);
    }, 9000);
  });
});

describe('nothing goes out after a failure', () => {
  test("a group's read holds no byte of a member that has since failed", () => {
    const [weak, sound] = [device(0, { 8: 'hum' }), device(1)];
    return withGroup([weak, sound], {}, async (group) => {
      const bytes = await group.read(1e6);
      expect([group.members[0].state, group.members[0].bytes]).toEqual(['failed', 80_000]);
      expect([holds(bytes, weak), holds(bytes, sound)]).toEqual([false, true]);
    });
  });

  test('nor of its connection before an unplug', () => {
    const [weak, sound] = [
      device(0, { 6: 'unplug', 7: 'hum' }),
      device(1, { 3: 'late', 6: 'late' }),
    ];
    return withGroup([weak, sound], {}, async (group) => {
      const bytes = await group.read(5e5);
      expect([group.members[0].state, holds(bytes, weak)]).toEqual(['failed', false]);
    });
  });

  test('a sequence is drawn anew if a member that gave to it has failed', () =>
    withGroup([device(0, { 11: 'hum' }), device(1)], {}, async (group) => {
      await group.sequence({ max: 2 ** 40, count: 60_000 });
      // The numbers take 300,000 bytes, which are made from 431,250.
      expect(group.members[1].bytes).toBeGreaterThan(431_250 + 48_000);
    }));

  test.for([
    ['fault=stuck-bit@3', 'health-test'],
    ['fault=bad-status@4,fault=lasting-bad-status@4', 'device-status'],
  ])('a shuffle on the device is refused after %s', ([faults, code]) =>
    inVirtualTime(async () => {
      const one = await openDevice({ device: `emulator:tl200,seed=1,${faults}`, onNotice() {} });
      await expect(one.sequence({ max: 52, onDevice: true })).rejects.toMatchObject({ code });
      await one.close();
    }, 60_000),
  );

  test('a sound device shuffles, after a start-up test, and a group does not', () =>
    withGroup([device(0), device(1)], {}, async (group) => {
      const wanted = { min: 10, max: 39, onDevice: true };
      await expect(group.sequence(wanted)).rejects.toMatchObject({ code: 'usage' });
      const one = await openDevice({ device: 'emulator:tl200,seed=1', onNotice() {} });
      await expect(one.sequence({ max: 12_001, onDevice: true })).rejects.toThrow('1 to 12000');
      const numbers = await one.sequence(wanted).finally(one.close);
      expect(numbers.toSorted()).toEqual(Array.from({ length: 30 }, (_, at) => 10 + at));
    }));

  test.for([
    ['a bad shuffle', 'bad-shuffle', (one) => one.sequence({ max: 52, onDevice: true })],
    ['a failed diagnosis', 'stuck-bit@5', (one) => one.diagnose({ bytes: 32_000 })],
  ])('%s stops the bytes in the buffer', async ([, fault, job]) => {
    const one = await openDevice({ device: `emulator:tl200,seed=1,fault=${fault}`, onNotice() {} });
    await one.read(1);
    await job(one).catch(() => undefined);
    await expect(one.read(1).finally(one.close)).rejects.toMatchObject({ code: 'health-test' });
  });

  test('a client hands out nothing that it fetched over 10 s ago', () => {
    const remote = server(7);
    return withGroup([remote], {}, async (group) => {
      await group.read(1e5);
      await sleep(9000);
      await group.read(16);
      await sleep(1001);
      remote.plan.faults = { get: () => 'down' };
      await expect(group.read(16)).rejects.toMatchObject({ code: 'link-lost' });
    });
  });

  test.for([
    { how: 'the computer slept', awakeMs: 0, jumpMs: 10_001 },
    { how: 'its clock was set back', awakeMs: 10_001, jumpMs: -3_600_000 },
  ])('nor if $how meanwhile', ({ awakeMs, jumpMs }) => {
    const remote = server(7);
    return withGroup([remote], {}, async (group) => {
      const stream = group.stream().on('error', () => undefined);
      stream.read(32);
      await group.read(1e5);
      await sleep(100);
      expect(stream.readableLength).toBeGreaterThan(32);
      remote.plan.faults = { get: () => 'down' };
      await sleep(awakeMs);
      moveTimeOfDay(jumpMs);
      expect(stream.read(32)).toBeNull();
      await expect(group.read(16)).rejects.toMatchObject({ code: 'link-lost' });
    });
  });

  test('and a slow one soon asks for no more than it can use', () => {
    const remote = server(7);
    return withGroup([remote], {}, async (group) => {
      await group.read(3e6);
      for (let round = 0; round < 2; round++) await sleep(60_000).then(() => group.read(16));
      expect(remote.sound.at(-1).bytes).toHaveLength(32_000);
    });
  });
});

test('a read gets bytes while other commands alternate with it, at the longest hold', () =>
  inVirtualTime(async () => {
    const one = await openDevice({
      device: 'emulator:swiftrng,pace',
      minEntropy: 3,
      onNotice() {},
    });
    let isRead = false;
    const reading = one.read(32).finally(() => (isRead = true));
    while (!isRead) await one.setProfile(9);
    expect(await reading.finally(one.close)).toHaveLength(32);
  }, 9000));

test('a TL on its shortest replies gets bytes through a link that spoils every fourth', () =>
  inVirtualTime(async () => {
    const spoiled = [2, ...Array.from({ length: 20 }, (_, at) => 3 + 4 * at)];
    const faults = spoiled.map((reply) => `,fault=lost-byte@${reply}`).join('');
    const one = await openDevice({ device: `emulator:tl200,seed=1${faults}`, onNotice() {} });
    expect(await one.read(20_000).finally(one.close)).toHaveLength(20_000);
  }, 90_000));

describe('bytes count at their own claim', () => {
  const samplesOf = async (group) => {
    let samples;
    bench.onSamples = (bytes) => (samples = bytes);
    await group.seed();
    return samples;
  };

  test("a group's seed uses its lowest claim", () =>
    withGroup([device(0), device(1, {}, { claims: [4] })], {}, async (group) => {
      for (let round = 0; round < 3; round++, await group.read(15_000))
        expect(await samplesOf(group)).toHaveLength(80);
    }));

  test('also when a weaker device joins while the seed waits', () => {
    const [strong, weak] = [device(0, { 2: 'silence' }), device(1, {}, { claims: [4] })];
    weak.absentUntilMs = 2000;
    return withGroup([strong, weak], {}, async (group) => {
      expect(await samplesOf(group)).toHaveLength(80);
    });
  });

  test('and when a server comes back with a higher claim', () => {
    const remote = server(4, { 4: 'outage' });
    return withGroup([remote], { wait: true }, async (group) => {
      await group.seed();
      while (group.members[0].settings.minEntropy === 4) await group.read(8000);
      const samples = await samplesOf(group);
      const { claim } = remote.sound.find(({ bytes }) => bytes.includes(samples));
      expect([claim, samples.length]).toEqual([7, 46]);
    });
  });

  test('a seed is made of unconditioned bytes, and a sequence of full-entropy ones', () => {
    const unit = device(0);
    return withGroup([unit], { condition: 'xorshift64', mixSystem: false }, async (group) => {
      const samples = await samplesOf(group);
      const { bytes } = unit.sound[2];
      const [number] = await group.sequence({ min: 0, max: 255, count: 1 });
      expect([samples, number]).toEqual([
        bytes.subarray(0, 46),
        condition('full-entropy', bytes.subarray(46, 92), 7)[0],
      ]);
    });
  });

  test("a seed's input is wiped", () =>
    withGroup([device(0)], {}, async (group) => {
      const inputs = [];
      bench.onSamples = (copy, own) => inputs.push(copy, own);
      await group.seed();
      expect(inputs.map((bytes) => bytes.some(Boolean))).toEqual([true, false]);
    }));

  test('untested bytes go out only when that is asked for', () =>
    withGroup([device(0, { 1: 'constant' })], { healthTests: false }, async (group) => {
      expect(await group.read(9)).toEqual(Buffer.alloc(9, 3));
    }));

  test.for([
    [() => device(0), 7, false],
    [() => device(0), 7.5, true],
    [() => device(0, {}, { claims: [4] }), 5, true],
    [() => server(4), 4.5, true],
    [() => server(8), 8, false],
  ])('a min-entropy above the claim draws a warning (%#)', ([make, minEntropy, isWarned]) =>
    withGroup([make()], { minEntropy }, async (_, said) => {
      expect(/warning: a min-entropy of .* is above the claim/.test(said())).toBe(isWarned);
    }),
  );

  test.for([{ source: 'noise1' }, { healthTests: false }])(
    '%j makes no seed or sequence',
    (options) =>
      withGroup([device(0)], options, async (group) => {
        for (const job of [group.seed(), group.sequence({ max: 9 })])
          await expect(job).rejects.toMatchObject({ code: 'usage' });
      }),
  );
});

describe('no byte goes out twice', () => {
  test.for([{}, { healthTests: false }])(
    'from two devices that send the same, with %j',
    (options) => {
      const [first, second] = [twin(0), twin(1)];
      second.delayMs = 60;
      return withGroup([first, second], options, async (group) => {
        await expect(group.read(1)).rejects.toThrow('send the same bytes');
      });
    },
  );

  test('nor from one that starts over after an unplug', () =>
    inVirtualTime(async () => {
      const options = { device: 'emulator,seed=1,fault=unplug@6', wait: true, onNotice() {} };
      const one = await openDevice(options);
      await expect(one.read(1e5).finally(one.close)).rejects.toThrow('before it was lost');
    }, 9000));

  test.for([16_000, 9600, 2000])('nor from a server that gives %i bytes at most', (limit) => {
    const remote = server(7);
    remote.limit = limit;
    return withGroup([remote], {}, async (group) => {
      const bytes = await group.read(100_000);
      const sent = Buffer.concat(remote.sound.map((reply) => reply.bytes));
      expect(sent.indexOf(bytes)).toBe(limit * Math.ceil(16_000 / limit));
    });
  });

  test.for([700, 100])(
    'nor from one whose answers of %i bytes take long to make a reply',
    (limit) => {
      const remote = server(7);
      remote.limit = limit;
      return withGroup([remote], {}, async (group) => {
        const bytes = await group.read(48_000);
        const sent = Buffer.concat(remote.sound.map((reply) => reply.bytes));
        // A reply that waits for the next answers may expire, and is then left out.
        const places = blocksOf(bytes, 100).map((block) => sent.indexOf(block));
        expect([places.length, isRising(places)]).toEqual([480, true]);
      });
    },
  );

  test('nor from a large answer', () => {
    const remote = server(7);
    return withGroup([remote], {}, async (group) => {
      const bytes = await group.read(500_000);
      expect(Buffer.concat(remote.sound.map((reply) => reply.bytes)).indexOf(bytes)).toBe(16_000);
    });
  });
});

test.for(['read', 'seed', 'sequence'])('an aborted %s, or one after close, gives nothing', (job) =>
  withGroup([device(0)], {}, async (group) => {
    const run = (signal?) =>
      group[job](...(job === 'read' ? [1, { signal }] : [{ max: 9, signal }]));
    const signal = AbortSignal.abort(new Error('aborted'));
    await expect(run(signal)).rejects.toBe(signal.reason);
    await group.close();
    await expect(run()).rejects.toMatchObject({ code: 'closed' });
  }),
);
