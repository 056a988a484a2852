import { newWasm, type Wasm } from '../../wasm/load.js';
import type { AnalysisFunctions } from './wasm-functions.js';
import { onesOf } from '../histogram.js';

/** Counts bits in up to 64 KiB. */
export interface BitCounts {
  /**
   * Cuts the bytes into rows, and counts the ones in each place of a row, in the order of the
   * stream. The result is valid until the next call.
   */
  onesByPlace(bytes: Uint8Array, rowBytes: number): Int32Array;
  /** Takes two arrays of one length, which is a multiple of 8. */
  differingBits(bytes: Uint8Array, others: Uint8Array): number;
}

export const PLAIN_COUNTS: BitCounts = {
  onesByPlace(bytes, rowBytes) {
    return new Int32Array(8 * rowBytes).map((_, place) => {
      const shift = ~place & 7;
      let count = 0;
      for (let at = place >> 3; at < bytes.length; at += rowBytes)
        count += (bytes[at]! >> shift) & 1;
      return count;
    });
  },
  differingBits(bytes, others) {
    let count = 0;
    for (let at = 0; at < bytes.length; at++) count += onesOf(bytes[at]! ^ others[at]!);
    return count;
  },
};

function kernelCounts({ call, data }: Wasm<AnalysisFunctions>): BitCounts {
  const before = new Uint8Array(data.buffer, data.byteOffset - data.length, data.length);
  return {
    onesByPlace(bytes, rowBytes) {
      data.set(bytes);
      call.onesByPlace(bytes.length, rowBytes);
      return new Int32Array(before.buffer, before.byteOffset, 8 * rowBytes);
    },
    differingBits(bytes, others) {
      data.set(bytes);
      before.set(others);
      return call.differingBits(bytes.length);
    },
  };
}

let fastest: BitCounts | undefined;

/** Returns the fastest counters. */
export function loadBitCounts(): BitCounts {
  fastest ??= fastestCounts();
  return fastest;
}

function fastestCounts(): BitCounts {
  // Not the shared instance, where the health tests' self-check needs zeros before `data`.
  const kernels = newWasm<AnalysisFunctions>();
  return kernels ? kernelCounts(kernels) : PLAIN_COUNTS;
}

/** The kernel has room for the counts of rows up to this long. */
const LONGEST_ROW = 2000;

export function onesByPlace(bytes: Uint8Array, rowBytes: number): Int32Array {
  return (rowBytes > LONGEST_ROW ? PLAIN_COUNTS : loadBitCounts()).onesByPlace(bytes, rowBytes);
}
