import { loadKernels, probeBytes, trustIf, type Kernels } from '../../kernels/kernels.js';
import { plainScan, type Scan } from './scan.js';

export type Scanner = (bytes: Uint8Array) => Scan;

let best: Scanner | undefined;

/** The kernel if there is one here and it agrees with the plain code; else the plain code. */
export function bestScanner(): Scanner {
  if (best !== undefined) return best;
  const kernels = loadKernels();
  const kernel = kernels && kernelScanner(kernels);
  return (best =
    kernel && trustIf(answersOf(kernel) === answersOf(plainScan), 'health test')
      ? kernel
      : plainScan);
}

export function kernelScanner({ call, data }: Kernels): Scanner {
  return (bytes) => {
    if (bytes.length > data.length) return plainScan(bytes);
    data.set(bytes);
    return {
      bytes,
      hasRunOfFive: () => call.hasRunOfFive(bytes.length) !== 0,
      count: (value, start, end) => call.count(value, start, end),
      sumOfSquaredCounts: () => call.sumOfSquaredCounts(bytes.length),
      repeatDistance: (shortest) => call.repeatDistance(bytes.length, shortest),
    };
  };
}

function answersOf(scanner: Scanner): string {
  const faulty = probeBytes(501).fill(9, 100, 105).copyWithin(400, 200, 270);
  return [probeBytes(501), faulty]
    .map((bytes) => {
      const scan = scanner(bytes);
      return [
        scan.hasRunOfFive(),
        scan.count(9, 3, 104),
        scan.sumOfSquaredCounts(),
        scan.repeatDistance(32),
      ];
    })
    .join();
}
