import { describe, expect, test } from 'vitest';
import { bench } from '../suites/campaign/bench.js';
import { openServer } from '../../src/sources/server/server-source.js';
import { inVirtualTime } from '../helpers/virtual-time.js';
import { server, sleep, withGroup } from '../helpers/scripted-group.js';

describe("a server's answer", () => {
  /** From answer number `from` on, the server changes each as `change` does. */
  const changing = (change, from = 2) => {
    const remote = server(7);
    const [get, seen] = [remote.get.bind(remote), []];
    remote.get = async (...request) => {
      const answer = await get(...request);
      if (seen.push(answer) >= from) change(answer);
      return answer;
    };
    return remote;
  };
  const opened = (remote) => {
    bench.givers = [remote];
    return inVirtualTime(() => openServer(remote.name, { notify() {}, credentials: {} }), 1000);
  };
  const header = (name, value) => (answer) => (answer.headers[`getrnd-${name}`] = value);

  test.for([
    ['a lower claim', header('min-entropy', '6.9'), 'link-lost'],
    ['no claim', header('min-entropy', undefined), 'link-lost'],
    ['a claim that is no number', header('min-entropy', 'high'), 'link-garbled'],
    ['another kind of device', header('emulated', 'false'), 'link-lost'],
    ['another status', (answer) => (answer.status = 500), 'link-garbled'],
    ['status 400', (answer) => (answer.status = 400), 'link-garbled'],
    ['a byte too few', (answer) => (answer.body = answer.body.subarray(1)), 'link-garbled'],
  ])('with %s is not used', ([, change, code]) =>
    withGroup([changing(change)], {}, async (group) => {
      await expect(group.read(1)).rejects.toMatchObject({ code });
    }),
  );

  test.for([
    [undefined, false],
    ['false', false],
    ['usb', true],
    ['perhaps', true],
  ])('with Getrnd-Emulated: %s is from an emulator: %s', ([said, emulated]) =>
    withGroup([changing(header('emulated', said), 1)], {}, async (group, told) => {
      expect([group.members[0].info.emulated, told().includes('emulator: ')]).toEqual([
        emulated,
        emulated,
      ]);
    }),
  );

  test.for([
    ['false', 'false'],
    ['usb', 'usb'],
    ['perhaps', 'true'],
  ])(
    'with Getrnd-Emulated: %s is taken as %s, by which the kernel is fed or not',
    async ([said, emulation]) => {
      expect((await opened(changing(header('emulated', said), 1))).emulation).toBe(emulation);
    },
  );

  test('that is biased once makes the source biased from then on', async () => {
    const answers = ['false', 'true', 'false'];
    const source = await opened(changing((answer) => header('biased', answers.shift())(answer), 1));
    const seen = [];
    for (let read = 0; read < 3; read++) {
      await inVirtualTime(() => source.read(), 1000);
      seen.push(source.claimOf('combined').isBiased);
    }
    expect([seen, source.claimOf('raw')]).toEqual([[false, true, true], undefined]);
  });

  test('is believed up to a claim of 7', () =>
    withGroup([server(8)], {}, async (group) => {
      expect(group.members[0].settings.minEntropy).toBe(7);
    }));

  test.for([
    ['biased', 'true', 'none', 1],
    ['biased', 'false', 'none', 0],
    ['biased', 'true', 'sha256', 0],
    ['conditioner', 'none, xorshift64', 'none', 1],
  ])('with %s: %s, through %s, is warned of %i times', ([name, value, condition, count]) =>
    withGroup([changing(header(name, value))], { condition }, async (group, told) => {
      await group.read(2e5);
      expect(told().match(/do not make keys/g) ?? []).toHaveLength(count);
    }),
  );

  test('that lay waiting for over 10 s while the client was stopped is not used', () => {
    const remote = server(7);
    const get = remote.get.bind(remote);
    remote.get = async (...request) => {
      const answer = await get(...request);
      if (remote.sound.length !== 2) return answer;
      await sleep(11_000);
      return { ...answer, suspendedMs: 10_500 };
    };
    return withGroup([remote], {}, async (group) => {
      expect(await group.read(16)).toEqual(remote.sound[2].bytes.subarray(0, 16));
    });
  });
});
