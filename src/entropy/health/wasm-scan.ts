import { wipe } from '../../support/wipe.js';
import { newWasm, sharedWasm } from '../../wasm/load.js';
import { probeBytes, trustIf, type EntropyFunctions, type EntropyWasm } from '../wasm-twin.js';
import { PREDICTOR_COUNT } from './predictors/families.js';
import { LONGEST_REPLY, plainScanner, tapeFeeder, type Scan, type Scanner } from './scan.js';

let isTrusted: boolean | undefined;

/** Returns a WebAssembly scanner if one runs and agrees with the plain code, else a plain one. */
export function bestScanner(): Scanner {
  const shared = sharedWasm<EntropyFunctions>();
  isTrusted ??=
    shared !== undefined &&
    trustIf(answersOf(wasmScanner(shared)) === answersOf(plainScanner()), 'the health tests');
  const own = isTrusted ? newWasm<EntropyFunctions>() : undefined;
  return own ? wasmScanner(own) : plainScanner();
}

/** Returns a scanner that keeps its state in this instance, so no other may share it. */
export function wasmScanner({ call, data }: EntropyWasm): Scanner {
  const feed = tapeFeeder(
    new Uint8Array(data.buffer, data.byteOffset - LONGEST_REPLY, 2 * LONGEST_REPLY),
  );
  const hits = new Int32Array(data.buffer, call.HITS.value, PREDICTOR_COUNT);
  const scan = (bytes: Uint8Array): Scan => {
    const { length } = bytes;
    const lastLength = feed(bytes);
    return {
      bytes,
      hasRunOfFive: () => call.hasRunOfFive(length) !== 0,
      count: (value, start, end) => call.count(value, start, end),
      stepsKept: (lag, stride) => call.stepsKept(length, lag, stride),
      mostOnALine: (from, window, tolerance) => call.mostOnALine(length, from, window, tolerance),
      findPair: (first, secondBelow, start, end) => call.findPair(first, secondBelow, start, end),
      repeatDistance: (shortest) => call.repeatDistance(length, shortest),
      repeatsLast: (shortest) => call.repeatsLast(length, lastLength, shortest) !== 0,
      guess({ sampled, probes, trials, fade }) {
        call.guess(length, sampled, probes, trials, fade);
        return hits;
      },
    };
  };
  return Object.assign(scan, { wipe: () => wipe(new Uint8Array(data.buffer)) });
}

function answersOf(scanner: Scanner): string {
  const faulty = probeBytes(501).fill(9, 100, 105).copyWithin(400, 200, 270);
  return [probeBytes(501), faulty]
    .map((bytes) => {
      const scan = scanner(bytes);
      return [
        scan.hasRunOfFive(),
        scan.count(9, 3, 104),
        scan.stepsKept(1, 1),
        scan.mostOnALine(21, 64, 2),
        scan.findPair(9, 10, 3, 400),
        scan.repeatDistance(32),
        scan.repeatsLast(32),
        scan.guess({ sampled: 301, probes: 5, trials: 2, fade: false }).join(),
      ];
    })
    .join();
}
