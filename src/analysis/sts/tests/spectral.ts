import {
  fillRoots,
  memoryOfTransform,
  transformOf,
  type Transform,
} from '../../numerics/fourier.js';
import type { BitStream } from '../../numerics/bit-stream.js';
import { normalTails, type StsTest } from '../test.js';

/** ln 20, as the reference rounds it. */
const THRESHOLD = 2.995732274;

/** Each nibble's four bits as ±1, the highest first. */
const NIBBLE_SIGNS = Float64Array.from({ length: 64 }, (_, at) =>
  (at >> 2) & (8 >> (at & 3)) ? 1 : -1,
);

let prepared: { bits: number; transform: Transform; roots?: Float64Array } | undefined;

/** Returns the bytes that the test needs in each thread. */
export function memoryOfSpectral(bits: number): number {
  return bits % 2 === 0 ? memoryOfTransform(bits / 2) + 4 * bits : memoryOfTransform(bits);
}

/** §2.6. Its variance is the reference's, and a little too small. */
export const spectral: StsTest = {
  name: 'FFT',
  fewestBits: 1000,
  meaning: 'something periodic, such as hum or a clock',
  run(stream) {
    const n = stream.length;
    if (prepared?.bits !== n) {
      // An even number of real points is transformed as half as many complex ones.
      const roots = n % 2 === 0 ? fillRoots(new Float64Array(2 * (n >> 2) + 2), n) : undefined;
      prepared = { bits: n, transform: transformOf(roots ? n / 2 : n), roots };
    }
    const { transform, roots } = prepared;
    writeSigns(stream, transform.input, roots ? 1 : 2);
    const low = roots
      ? lowPeaksOfPairs(transform.run(), roots, THRESHOLD * n)
      : lowPeaks(transform.run(), n >> 1, THRESHOLD * n);
    return [normalTails((low - (0.95 * n) / 2) / Math.sqrt((n / 4) * 0.95 * 0.05))];
  },
};

function writeSigns(stream: BitStream, to: Float64Array, step: number): void {
  if (step > 1) to.fill(0);
  const { bytes, length } = stream;
  let at = 0;
  for (; step === 1 && at + 4 <= length; at += 4) {
    const nibble = 4 * ((bytes[at >> 3]! >> (~at & 4)) & 15);
    to[at] = NIBBLE_SIGNS[nibble]!;
    to[at + 1] = NIBBLE_SIGNS[nibble + 1]!;
    to[at + 2] = NIBBLE_SIGNS[nibble + 2]!;
    to[at + 3] = NIBBLE_SIGNS[nibble + 3]!;
  }
  for (; at < length; at++) to[step * at] = 2 * stream.bit(at) - 1;
}

function lowPeaks(spectrum: Float64Array, count: number, limit: number): number {
  let low = 0;
  for (let at = 0; at < 2 * count; at += 2)
    low += +(spectrum[at]! ** 2 + spectrum[at + 1]! ** 2 < limit);
  return low;
}

/** Counts peaks under `limit`, separating the even and odd points' spectra as it goes. */
function lowPeaksOfPairs(z: Float64Array, roots: Float64Array, limit: number): number {
  let low = +((z[0]! + z[1]!) ** 2 < limit);
  for (let at = 2; 2 * at <= z.length; at += 2) {
    const mirror = z.length - at;
    const evenRe = z[at]! + z[mirror]!;
    const evenIm = z[at + 1]! - z[mirror + 1]!;
    const oddRe = z[at + 1]! + z[mirror + 1]!;
    const oddIm = z[mirror]! - z[at]!;
    const re = oddRe * roots[at]! - oddIm * roots[at + 1]!;
    const im = oddRe * roots[at + 1]! + oddIm * roots[at]!;
    const squares = evenRe * evenRe + evenIm * evenIm + re * re + im * im;
    const cross = 2 * (evenRe * re + evenIm * im);
    low += +(squares + cross < 4 * limit);
    if (at < mirror) low += +(squares - cross < 4 * limit);
  }
  return low;
}
