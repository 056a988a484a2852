import { GetrndError } from '../support/errors.js';
import { Ent, POINT_BYTES, type EntFigures } from './ent.js';
import { Fips, FIPS_BLOCK, PRIMING_BYTES, type FipsCounts } from './fips.js';
import { binomialTailBound, chiSquareTails } from './probability.js';

export interface TestResult {
  bytes: number;
  verdict: 'pass' | 'fail';
  /** The figures that decided a `fail`. */
  failed: ('chiSquare' | 'mean' | 'monteCarloPi' | 'serialCorrelation' | 'fips')[];
  ent: EntFigures;
  fips: FipsCounts;
  /** The count of each byte value. */
  histogram: number[];
}

const FEWEST_BYTES = PRIMING_BYTES + FIPS_BLOCK;
/** The share of good blocks that fail, and a ceiling on it that no size of sample can outgrow. */
export const FIPS_FAILURE_RATE = { usual: 1 / 1250, ceiling: 1 / 1000 };

// Random bytes fail with probability under 10^−6. The three bounded tails take 10^−7 each. The other
// limits rest on approximations, and so are set over a hundred times further out than the rest allows.
const BOUNDED_TAIL = 1e-7;
const CHI_SQUARE_TAIL = 1e-9;
const SIGMAS = 6.2;
const BYTE_SIGMA = Math.sqrt((256 ** 2 - 1) / 12);

/** ENT's figures, the FIPS 140-2 counts and a verdict, in constant memory. */
export async function testRandomness(
  input: Uint8Array | AsyncIterable<Uint8Array>,
): Promise<TestResult> {
  const [walker, blocks] = [new Ent(), new Fips()];
  let bytes = 0;
  for await (const chunk of input instanceof Uint8Array ? [input] : input) {
    walker.add(chunk);
    blocks.add(chunk);
    bytes += chunk.length;
  }
  if (bytes < FEWEST_BYTES) {
    const message = `${bytes} bytes are too few to judge: it takes ${FEWEST_BYTES} to fill one FIPS block`;
    throw new GetrndError('usage', message, 'Give it a megabyte or more.');
  }
  const [ent, fips] = [walker.figures(), blocks.counts];
  const points = Math.floor(bytes / POINT_BYTES);
  const { ceiling } = FIPS_FAILURE_RATE;
  const failures = {
    chiSquare: Math.min(...Object.values(chiSquareTails(ent.chiSquare))) < CHI_SQUARE_TAIL,
    mean: Math.abs(ent.mean - 127.5) > (SIGMAS * BYTE_SIGMA) / Math.sqrt(bytes),
    monteCarloPi:
      binomialTailBound(Math.round((ent.monteCarloPi / 4) * points), points, Math.PI / 4) <
      BOUNDED_TAIL,
    serialCorrelation: Math.abs(ent.serialCorrelation ?? 1) > SIGMAS / Math.sqrt(bytes),
    fips:
      fips.failures > ceiling * fips.blocks &&
      binomialTailBound(fips.failures, fips.blocks, ceiling) < BOUNDED_TAIL,
  };
  const failed = (Object.keys(failures) as TestResult['failed']).filter((name) => failures[name]);
  return {
    bytes,
    verdict: failed.length > 0 ? 'fail' : 'pass',
    failed,
    ent,
    fips,
    histogram: [...walker.counts],
  };
}
