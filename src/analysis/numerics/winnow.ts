import { newWasm, type Wasm } from '../../wasm/load.js';
import type { AnalysisFunctions } from './wasm-functions.js';

// Winnowing: in each window of 25 places, the one with the lowest word is an anchor. Two copies of a
// window then have the same anchor, though only one place in 13 is one.

export const WINDOW = 25;
/** A word's low bits give way to its place, so that the first of equal words is the lowest. */
const PLACE = 0xfff;
export const MOST_WINDOWS = 4000;

let kernels: { instance: Wasm<AnalysisFunctions> | undefined } | undefined;

/**
 * Returns pairs: an anchor's place, and the first window that has it. `bytes` go on for three
 * beyond the last window. The result is valid until the next call.
 */
export function anchorsOf(bytes: Uint8Array, windows: number): Int32Array {
  kernels ??= { instance: newWasm() };
  if (kernels.instance === undefined) return plainAnchorsOf(bytes, windows);
  const { call, data } = kernels.instance;
  data.set(bytes.subarray(0, windows + WINDOW + 2));
  return new Int32Array(data.buffer, data.byteOffset - data.length, 2 * call.winnow(windows));
}

export function plainAnchorsOf(bytes: Uint8Array, windows: number): Int32Array {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const anchors: number[] = [];
  for (let window = 0; window < windows; window++) {
    let lowest = Infinity;
    for (let at = window; at < window + WINDOW; at++)
      lowest = Math.min(lowest, (view.getInt32(at, true) & ~PLACE) | at);
    if ((lowest & PLACE) !== anchors.at(-2)) anchors.push(lowest & PLACE, window);
  }
  return Int32Array.from(anchors);
}
