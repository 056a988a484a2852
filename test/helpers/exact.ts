import { expect } from 'vitest';
import { condition } from './reference.js';
import type { Rig } from './rig.js';
import { getrnd, summaryOf } from './run.js';

export const CONDITIONERS = ['none', 'sha256', 'sha512', 'xorshift64', 'full-entropy'];

const TL = [
  { source: 'combined', letter: 'x', claim: 6, block: 50_000 },
  { source: 'raw', letter: 'r', claim: 1, block: 50_000 },
  { source: 'device-sha1', letter: '1', claim: 7, block: 16_000 },
  { source: 'device-sha256', letter: '2', claim: 7, block: 16_000 },
  { source: 'device-sha512', letter: '3', claim: 7, block: 16_000 },
  { source: 'device-hmac', letter: 'h', claim: 7, block: 16_000 },
];
const swift = (claim: number) => [
  { source: 'combined', letter: 'x', claim, block: 16_000 },
  { source: 'noise1', letter: '<', claim: 4, block: 16_000 },
  { source: 'noise2', letter: '>', claim: 4, block: 16_000 },
];

/** Every model with every source that it has. */
export const SOURCES = Object.entries({
  tl100: TL,
  tl200: TL,
  swiftrng: swift(6),
  'swiftrng-le': swift(6),
  'swiftrng-pro': swift(7),
  'swiftrng-z': swift(7),
}).flatMap(([model, sources]) => sources.map((source) => ({ model, ...source })));

/** Either side of the conditioner's block, and of what one and two replies yield. */
export function boundarySizes({ block, claim }: (typeof TL)[0], conditioner: string) {
  const yieldOf = (bytes: number) => condition(conditioner, Buffer.alloc(bytes), claim).length;
  const unit = { none: 2, xorshift64: 8, sha512: 64 }[conditioner] ?? 32;
  return [unit, yieldOf(block), yieldOf(2 * block)].flatMap((edge) => [edge - 1, edge, edge + 1]);
}

/** Downloads from an unused rig, and compares with the second implementation run on its wire. */
export async function expectExact(rig: Rig, spec: (typeof TL)[0], name: string, size: number) {
  const flags = ['-d', rig.path, '-n', size, '--source', spec.source, '--condition', name];
  const { code, stdout, stderr } = await getrnd('download', ...flags, '--no-mix-system', '--json');
  expect(code, stderr).toBe(0);
  expect(summaryOf(stderr)).toMatchObject({ bytes: size, minEntropy: spec.claim, retries: 0 });
  expect(rig.letters()).toMatch(new RegExp(`^mvs${spec.letter}+$`));
  // The first reply goes to the start-up test.
  const input = Buffer.concat(rig.replies().slice(1));
  expect(stdout.length).toBe(size);
  expect(stdout.equals(condition(name, input, spec.claim).subarray(0, size))).toBe(true);
}
