import { noise } from './reference.js';

/** Independent readings on a bell curve, as a converter of `bits` bits gives them. */
export function bellCurve(count: number, mean: number, deviation: number, bits = 8, seed = 'bell') {
  const weights = Array.from({ length: 2 ** bits }, (_, value) =>
    Math.exp(-(((value - mean) / deviation) ** 2) / 2),
  );
  let total = 0;
  const bounds = weights.map((weight) => (total += weight));
  const dice = noise(4 * count, seed);
  const readings = Array.from({ length: count }, (_, at) => {
    const roll = (total * dice.readUInt32LE(4 * at)) / 2 ** 32;
    let [low, high] = [0, bounds.length - 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (bounds[middle] > roll) high = middle;
      else low = middle + 1;
    }
    return low;
  });
  return { readings, minEntropy: Math.log2(total / Math.max(...weights)) };
}

/** What `Serial.println` sends for each value, after a banner. */
export function printed(values: Iterable<number>, radix = 10) {
  const lines = Array.from(values, (value) => value.toString(radix).toUpperCase());
  return Buffer.from(['Avalanche RNG v1.2', 'Calibrating, 3 s', ...lines, ''].join('\r\n'));
}
