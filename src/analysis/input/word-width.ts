import { histogramOf, sum } from '../histogram.js';

/** Guesses a word width from byte positions whose histograms differ far beyond chance. */
export function likelyWordBits(head: Uint8Array): number | undefined {
  const differ = (size: number, place: number): boolean => {
    const [a, b] = [place, place + size / 2].map((one) =>
      histogramOf(head.filter((_, at) => at % size === one)),
    );
    const chiSquare = sum(
      a!.map((count, value) => (count - b![value]!) ** 2 / (count + b![value]! || 1)),
    );
    return chiSquare > Math.max(600, head.length / (5 * size));
  };
  return [64, 32, 16].find((bits) =>
    [0, 1, 2, 3].slice(0, bits / 16).some((place) => differ(bits / 8, place)),
  );
}
