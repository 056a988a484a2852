import { GetrndError, hasCode } from '../../support/errors.js';
import { LOWEST_CLAIM } from '../claim.js';
import type { Objection } from './check.js';

const NOTHING_WENT_OUT = 'No byte of that reply went out. ';
/** Says to restart, since a failure lasts as long as the process. Not every source can be power-cycled. */
export const START_ANEW =
  'Restart getrnd, after a power cycle of the device if you can; if it fails again, do not use it.';

/** A failed health test. */
export class TestFailure extends GetrndError {
  readonly #objection: Objection;

  constructor(objection: Objection, message: string, hint: string) {
    super('health-test', message, hint);
    this.#objection = objection;
  }

  get objection(): Objection {
    return this.#objection;
  }

  /** Whether bytes that have already passed may be weak too: the predictors need many bytes to find a fault. */
  get isGradual(): boolean {
    return this.#objection.test === 'predictor';
  }
}

/** Says whether an error means that a device's randomness is bad, and not only its link. */
export function isRandomnessFailure(error: unknown): error is GetrndError {
  return hasCode(error, 'health-test', 'device-status');
}

export function testFailure(
  device: string,
  objection: Objection,
  hasGivenBytes: boolean,
  advice = adviceOn(objection),
): TestFailure {
  const message = `${device} failed the ${objection.test} test: ${objection.detail}`;
  const hasDoubt = hasGivenBytes && objection.test === 'predictor';
  const doubt = hasDoubt ? 'The bytes just before it may be as weak. ' : '';
  return new TestFailure(objection, message, NOTHING_WENT_OUT + doubt + advice);
}

export function healthFailure(message: string): GetrndError {
  return new GetrndError('health-test', message, NOTHING_WENT_OUT + START_ANEW);
}

export function statusFailure(message: string): GetrndError {
  return new GetrndError('device-status', message, START_ANEW);
}

/** Our claims are assumptions, so a unit that misses one may still be of use at a lower claim. */
function adviceOn({ refutesClaim, bitsLeft }: Objection): string {
  if (!refutesClaim || (bitsLeft ?? 8) < LOWEST_CLAIM) {
    const measure = ' "getrnd assess" measures it, but no lower --min-entropy excuses this fault.';
    return START_ANEW + (bitsLeft === undefined ? '' : measure);
  }
  return (
    'If this unit has passed before, it is faulty: make no keys with it. ' +
    'Otherwise, the claim is an assumption, and a healthy unit may miss it. Measure this one with "getrnd assess". ' +
    'The honest way to use a weaker source is --min-entropy with no more than that figure, and for a long download --condition full-entropy.'
  );
}
