import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { ALGORITHMS } from '../../src/entropy/conditioners/conditioner.js';
import { checkedWasm } from '../../src/entropy/conditioners/wasm.js';
import { wasmScanner } from '../../src/entropy/health/wasm-scan.js';
import { plainScanner } from '../../src/entropy/health/scan.js';
import { newWasm } from '../../src/wasm/load.js';
import { noise } from '../helpers/reference.js';
import { start } from '../helpers/run.js';

describe.each(['sha256', 'sha512', 'xorshift64', 'full-entropy'] as const)(
  'the %s kernel',
  (name) => {
    test('equals the plain code for any length, claim and counter', () => {
      const length = fc.oneof({ weight: 9, arbitrary: fc.nat(2000) }, fc.nat(150_000));
      const first = fc.oneof(fc.nat(), fc.integer({ min: 2 ** 32 - 20, max: 2 ** 32 + 5 }));
      // Input lengths from 40 up, so every place that SHA-256's padding can fall.
      const claim = fc.oneof(
        fc.integer({ min: 40, max: 200 }).map((bytes) => 320 / bytes),
        fc.constant(0.1),
      );
      fc.assert(
        fc.property(length, first, claim, (bytes, counter, minEntropy) => {
          const definition = ALGORITHMS[name].create(minEntropy);
          const count = Math.floor(bytes / definition.inputLength);
          const [expected, actual] = [definition.plain, checkedWasm(name, definition)].map(
            (convert) => {
              const blocks = noise(count * definition.inputLength, bytes);
              convert(blocks, counter);
              return blocks.subarray(0, count * definition.outputLength);
            },
          );
          expect(actual.equals(expected)).toBe(true);
        }),
        { numRuns: 200 },
      );
    });

    test('is not used if it gives a wrong answer', () => {
      const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => undefined);
      expect(checkedWasm(name, { ...ALGORITHMS[name].create(7), wasm() {} })).toBeUndefined();
      expect(warn).toHaveBeenCalledOnce();
      warn.mockRestore();
    });
  },
);

test('the scan kernel equals the plain code, reply after reply', () => {
  const scanners = [plainScanner(), wasmScanner(newWasm())];
  const length = fc.oneof(fc.nat(100), fc.nat(5000), fc.constantFrom(16_000, 65_536));
  let last = Buffer.alloc(0);
  fc.assert(
    fc.property(
      length,
      fc.constantFrom(1, 3, 16, 256, 256),
      fc.array(fc.nat(), { minLength: 7, maxLength: 7 }),
      (size, values, dice) => {
        const [a, b] = dice.map((die) => die % (size + 1));
        const bytes = Buffer.from(noise(size, a).map((byte) => byte % values));
        bytes.fill(1, a, Math.min(size, a + (dice[2] % 7)));
        if (dice[3] % 2) bytes.copyWithin(b, Math.max(0, b - 64), b);
        if (dice[4] % 3 === 0) last.subarray(0, 600).copy(bytes, a);
        last = bytes;
        const probes = dice[5] % (values === 256 ? 4097 : 100);
        const [expected, actual] = scanners.map((scanOf) => {
          const scan = scanOf(bytes);
          return [
            scan.hasRunOfFive(),
            scan.count(1, Math.min(a, b), Math.max(a, b)),
            scan.stepsKept(1 + (a % 30), 1 + (b % 15)),
            scan.findPair(1, 16, Math.min(a, b), Math.max(a, b, 1) - 1),
            scan.repeatDistance(32),
            scan.repeatsLast(32),
            scan
              .guess({ sampled: b, probes, trials: dice[3] % 70, fade: dice[6] % 9 === 0 })
              .join(),
          ];
        });
        expect(actual).toEqual(expected);
      },
    ),
    { numRuns: 250 },
  );
});

test.each([{ GETRND_NO_WASM: '1' }, { NODE_OPTIONS: '--jitless' }])(
  'with %j the bytes and verdicts are the same',
  async (env) => {
    const run = (device: string, more = {}) =>
      start(['download', '-d', device, '-n', '40kB'], { env: { ...process.env, ...more } }).done;
    const fast = await run('emulator:swiftrng,seed=1');
    const plain = await run('emulator:swiftrng,seed=1', env);
    expect([plain.stdout.length, plain.stdout.equals(fast.stdout)]).toEqual([40_000, true]);
    for (const fault of ['looping-packet', 'hum'])
      expect((await run(`emulator,fault=${fault}`, env)).code).toBe(5);
  },
);
