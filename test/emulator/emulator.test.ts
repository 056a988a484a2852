import { expect, test, vi } from 'vitest';
import { bareEmulator } from '../helpers/in-process.js';

function device(model: string, flags = {}) {
  const out: Buffer[] = [];
  const receive = bareEmulator(model, (bytes) => out.push(bytes), flags);
  return (text: string, nowMs?: number) => {
    receive(Buffer.from(text, 'latin1'), nowMs);
    return Buffer.concat(out.splice(0));
  };
}
const count = (n: number) => String.fromCharCode(n & 0xff, n >> 8);

test('a TL drops a command with more than 90 ms between its bytes', ({ onTestFinished }) => {
  onTestFinished(vi.spyOn(performance, 'now').mockReturnValue(3000).mockRestore);
  const send = device('tl200');
  expect([send('x', 1000), send('\x05', 1090), send('\0', 1180)].map((r) => r.length)).toEqual([
    0, 0, 6,
  ]);
  expect([send('x\x05', 2000), send('\0', 2091)].map((r) => r.length)).toEqual([0, 0]);
  expect(send('m', 2092).toString()).toBe('TL200 \0');
});

test.each([
  [`x${count(50_000)}`, 50_001],
  [`x${count(50_001)}`, 0],
  [`x${count(0)}`, 0],
  [`r${count(65_535)}`, 65_536],
  [`l${count(12_000)}`, 24_001],
  [`l${count(12_001)}`, 0],
  ['w\x05', 1],
  ['w\x06', 0],
  ['w5', 0],
  ['<', 0],
  ['v', 4],
  ['s', 31],
])('a TL answers %j with %i bytes', (command, length) => {
  expect(device('tl200')(command)).toHaveLength(length);
});

test.each([
  ['swiftrng', '1.1', [16_001, 0, 0, 0, 0, 1]],
  ['swiftrng', '1.2', [16_001, 16_001, 16_001, 1025, 0, 1]],
  ['swiftrng-le', '1.2', [16_001, 16_001, 16_001, 1025, 0, 0]],
  ['swiftrng-pro', '2.0', [16_001, 16_001, 16_001, 1025, 1, 0]],
])('%s %s answers only what its version and model allow', (model, firmware, lengths) => {
  const send = device(model, { firmware });
  expect([...'x<>fd5'].map((letter) => send(letter).length)).toEqual(lengths);
});

test('the seed decides the bytes', () => {
  const [a, b, c] = ['1', '1', '2'].map((seed) => device('swiftrng', { seed })('x'));
  expect([a.equals(b), a.equals(c)]).toEqual([true, false]);
  const [d, e] = [0, 1].map(() => device('swiftrng', { seed: undefined })('x'));
  expect(d.equals(e)).toBe(false);
});

test.each([
  ['tl200', '1', `x${count(50_000)}`, 616e3],
  ['tl200', '5', `x${count(50_000)}`, 2e6],
  ['tl200', '5', `h${count(50_000)}`, 432e3],
  ['swiftrng-le', undefined, 'x', 20e6],
  ['swiftrng-pro', undefined, 'x', 210e6],
])('paced, %s at profile %s keeps its rate and queues nothing', (model, profile, command, rate) => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] });
  const send = device(model, { pace: true, profile });
  let bytes = 0;
  for (let ms = 0; ms < 3000; ms++) {
    for (let tries = 0; tries < 4; tries++) bytes += send(command).length;
    vi.advanceTimersByTime(1);
  }
  vi.useRealTimers();
  expect((8 * bytes) / 3 / rate).toBeCloseTo(1, 1);
});
