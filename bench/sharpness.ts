import { spawnSync } from 'node:child_process';
import { testRandomness } from '../src/index.js';
import * as flaws from '../test/helpers/flaws.js';
import * as physical from '../test/helpers/physical-flaws.js';
import { isInstalled } from './harness.js';

const SEEDS = [1, 2, 3];

interface Row {
  name: string;
  /** Makes the flaw at a strength of 2 to the power of a step. */
  make: (strength: number) => flaws.Flaw;
  /** The weakest step that getrnd finds today, and the strongest that is tried. */
  steps?: [limit: number, strongest: number];
}

const TAPS = { 32: [1, 2, 22, 32], 64: [60, 61, 63, 64] };

const ROWS: Row[] = [
  { name: 'Bias', make: flaws.bias, steps: [-10, -1] },
  { name: 'Correlation, lag 1', make: (s) => flaws.lag(1, s), steps: [-10, -1] },
  { name: 'Correlation, lag 37', make: (s) => flaws.lag(37, s), steps: [-10, -1] },
  { name: 'Correlation, lag 1,000', make: (s) => flaws.lag(1000, s), steps: [-10, -1] },
  { name: 'One bit of 8 biased', make: (s) => flaws.place(2, 8, s), steps: [-9, -1] },
  { name: 'One bit of 32 biased', make: (s) => flaws.place(26, 32, s), steps: [-8, -1] },
  { name: 'One bit of 64 biased', make: (s) => flaws.place(58, 64, s), steps: [-7, -1] },
  { name: 'Supply droop', make: (s) => flaws.droop(8, s), steps: [-8, -1] },
  { name: 'Drift', make: flaws.drift, steps: [-9, -2] },
  { name: 'Tone, 20,011.7 bits', make: (s) => flaws.tone(20_011.7, s), steps: [-9, -1] },
  { name: 'Tone, 11.37 bits', make: (s) => flaws.tone(11.37, s), steps: [-8, -1] },
  { name: 'Crosstalk', make: flaws.crosstalk, steps: [-9, -1] },
  { name: 'Lag 1, after von Neumann', make: flaws.neumann, steps: [-9, -1] },
  { name: 'Bursts, bits', make: flaws.bursts, steps: [8, 18] },
  { name: 'Repeat, bits', make: (s) => flaws.repeat(s, s + 800_003), steps: [8, 22] },
  { name: '32-bit register, bits a flip', make: (s) => flaws.register(TAPS[32], s), steps: [3, 8] },
  { name: '64-bit register, bits a flip', make: (s) => flaws.register(TAPS[64], s), steps: [4, 8] },
  { name: '64-bit register alone', make: () => flaws.register(TAPS[64]) },
  { name: 'xorshift64', make: () => flaws.xorshift64() },
  { name: 'Mersenne Twister', make: () => flaws.twister() },
  { name: 'Congruential, 32 bits', make: () => flaws.congruential(flaws.LCG32, 16, 2) },
  { name: 'Congruential, 48 bits', make: () => flaws.congruential(flaws.LCG48, 16, 4) },
];

/** These take longer to simulate, and so are tried on 4 MiB. */
const PHYSICAL_ROWS: Row[] = [
  { name: 'Ring oscillator', make: physical.ring, steps: [-7, -1] },
  { name: 'Rings with no jitter, 1/count', make: (s) => physical.rings(1 / s), steps: [-4, 0] },
  { name: 'Servo', make: physical.servo, steps: [-14, -1] },
  { name: 'Flicker noise', make: physical.flicker, steps: [-7, -1] },
  { name: 'Telegraph noise', make: (s) => physical.telegraph(200, s), steps: [-6, -1] },
  { name: 'Sweeping tone', make: (s) => physical.sweepingTone(37.3, s), steps: [-6, -1] },
  { name: 'Tone, 517 bits', make: (s) => flaws.tone(517, s), steps: [-7, -1] },
  { name: '1,000 unequal cells', make: (s) => physical.cells(1000, s), steps: [-6, -1] },
  { name: "A converter's uneven steps", make: physical.unevenSteps, steps: [-7, -1] },
  { name: 'Oversampling', make: physical.oversampled, steps: [-12, -1] },
  { name: 'Afterpulses', make: physical.afterpulses, steps: [-9, -1] },
  ...[10, 12, 24].map((width): Row => {
    return {
      name: `One bit of ${width} biased`,
      make: (s) => flaws.place(3, width, s),
      steps: [-7, -1],
    };
  }),
  { name: 'Reread bytes', make: (s) => physical.reread(1, s), steps: [-12, -1] },
  { name: 'Reread 32-bit words', make: (s) => physical.reread(4, s), steps: [-17, -1] },
  { name: 'Words of zeros', make: (s) => physical.underrun([0, 0, 0, 0], s), steps: [-17, -1] },
  { name: 'Status byte, 1/period', make: (s) => physical.framing(1 / s, 0), steps: [-16, -1] },
  {
    name: 'Packet counter, 1/period',
    make: (s) => physical.framing(1 / s, 0, 1),
    steps: [-16, -1],
  },
  { name: 'XOR of three bits', make: (s) => physical.parity([5, 17], s), steps: [-8, -1] },
  { name: 'CRC-32, bits a flip', make: physical.crc, steps: [3, 8] },
  ...[8, 16, 32].map((size): Row => {
    const make = (s: number): flaws.Flaw => physical.starvedHash(size, -Math.log2(s));
    return { name: `Hash of ${size} bytes, 1/inputs`, make, steps: [size === 8 ? -33 : -31, -8] };
  }),
  { name: "Arduino's random()", make: () => flaws.congruential(flaws.ARDUINO, 0, 1) },
  { name: 'Math.random', make: () => flaws.mathRandom() },
];

type Judge = (bytes: Buffer) => boolean | Promise<boolean>;

const failsGetrnd: Judge = async (bytes) => (await testRandomness(bytes)).verdict === 'fail';

const failsPractRand: Judge = (input) => {
  const megabytes = input.length / 2 ** 20;
  const args = ['stdin8', '-tlmin', `${megabytes}MB`, '-tlmax', `${megabytes}MB`];
  const text = String(spawnSync('RNG_test', args, { input }).stdout);
  if (!text.includes(`length= ${megabytes} megabytes`))
    throw new Error(`RNG_test gave no result: ${text}`);
  return text.includes('FAIL');
};

async function failsAll(judge: Judge, flaw: flaws.Flaw, bytes: number): Promise<boolean> {
  for (const seed of SEEDS) if (!(await judge(flaws.flawed(flaw, bytes, seed)))) return false;
  return true;
}

/** Returns the weakest step that fails on every seed, or Infinity. A flaw with no strength has step 0. */
async function weakestStep(judge: Judge, { make, steps }: Row, bytes: number): Promise<number> {
  const failsAt = (step: number): Promise<boolean> => failsAll(judge, make(2 ** step), bytes);
  if (steps === undefined) return (await failsAt(0)) ? 0 : Infinity;
  const [limit, strongest] = steps;
  const first = limit - 1;
  let step = first;
  while (step <= strongest && !(await failsAt(step))) step++;
  if (step > strongest) return Infinity;
  if (step === first) while (await failsAt(step - 1)) step--;
  return step;
}

export const sharpness = (): Promise<void> => printWeakest(ROWS, 2 ** 24);
export const physicalSharpness = (): Promise<void> => printWeakest(PHYSICAL_ROWS, 2 ** 22);

/** Prints the weakest flaw of each kind that `test` and PractRand fail in so many bytes. */
async function printWeakest(rows: Row[], bytes: number): Promise<void> {
  const hasPeer = isInstalled('RNG_test');
  if (!hasPeer) console.log("sharpness: PractRand's RNG_test is not on the PATH");
  for (const row of rows) {
    const cellOf = (step: number): string =>
      step === Infinity ? 'missed' : row.steps ? String(step) : 'found';
    const ours = await weakestStep(failsGetrnd, row, bytes);
    const theirs = hasPeer
      ? `PractRand ${cellOf(await weakestStep(failsPractRand, row, bytes))}`
      : '';
    const isMet = ours <= (row.steps?.[0] ?? 0);
    if (!isMet) process.exitCode = 1;
    const verdict = `${isMet ? 'keeps' : 'BREAKS'} ${row.steps?.[0] ?? ''}`;
    console.log(
      `${row.name.padEnd(46)} ${cellOf(ours).padStart(7)}  ${verdict.padEnd(11)}  ${theirs}`,
    );
  }
}
