import type { Estimate, Samples } from './estimator.js';
import { same, Tally } from './prediction.js';

const LAGS = 128;
const STRETCH = 256;

type CountHits = (start: number, lag: number) => number;

/**
 * SP 800-90B §6.3.8: each lag predicts the value that far back. Only the few lags that could take
 * the lead within a stretch are followed step by step; the rest get their hits in one sum.
 */
export function lag({ values, symbols }: Samples): Estimate {
  const countHits = symbols === 2 ? bitCounter(values) : byteCounter(values);
  const scores = new Int32Array(LAGS + 1);
  const contenders = new Int32Array(LAGS);
  const tally = new Tally();
  let winner = 1;
  for (let start = 0; start < values.length; start += STRETCH) {
    const end = Math.min(start + STRETCH, values.length);
    const isEdge = start < LAGS || end - start < STRETCH;
    let count = 0;
    for (let distance = 1; distance <= LAGS; distance++) {
      const score = isEdge ? Infinity : scores[distance]! + countHits(start, distance);
      if (score >= scores[winner]!) contenders[count++] = distance;
      else scores[distance] = score;
    }
    for (let at = Math.max(start, 1); at < end; at++) {
      tally.record(same(values[at - winner]!, values[at]!));
      for (let index = 0; index < count && contenders[index]! <= at; index++) {
        const distance = contenders[index]!;
        const hit = same(values[at - distance]!, values[at]!);
        if ((scores[distance]! += hit) >= scores[winner]! && distance !== winner && hit === 1)
          winner = distance;
      }
    }
  }
  return tally.estimate(values.length - 1, symbols);
}

/** Four samples at a time. */
function byteCounter(values: Uint8Array): CountHits {
  const view = new DataView(values.buffer, values.byteOffset, values.length);
  return (start, distance) => {
    let misses = 0;
    for (let at = start; at < start + STRETCH; at += 4) {
      const differs = view.getInt32(at, true) ^ view.getInt32(at - distance, true);
      misses += ((((differs & 0x7f7f7f7f) + 0x7f7f7f7f) | differs) >>> 7) & 0x01010101;
    }
    return (
      STRETCH - (misses & 0xff) - ((misses >> 8) & 0xff) - ((misses >> 16) & 0xff) - (misses >> 24)
    );
  };
}

/** Thirty-two samples at a time. */
function bitCounter(values: Uint8Array): CountHits {
  const words = new Int32Array((values.length >> 5) + 2);
  for (let at = 0; at < values.length; at++) words[at >> 5]! |= values[at]! << (at & 31);
  return (start, distance) => {
    const shift = -distance & 31;
    let hits = STRETCH;
    for (
      let word = start >> 5, from = (start - distance) >> 5;
      word < (start + STRETCH) >> 5;
      word++, from++
    ) {
      let x = words[word]! ^ ((words[from]! >>> shift) | ((words[from + 1]! << 1) << (31 - shift)));
      x -= (x >>> 1) & 0x55555555;
      x = (x & 0x33333333) + ((x >>> 2) & 0x33333333);
      hits -= Math.imul((x + (x >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
    }
    return hits;
  };
}
