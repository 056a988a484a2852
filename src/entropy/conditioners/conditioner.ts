import { GetrndError } from '../../errors.js';
import type { Algorithm, BlockFunction } from './algorithm.js';
import { fullEntropy } from './full-entropy.js';
import type { ConditionerName } from './names.js';
import { sha256 } from './sha256.js';
import { sha512 } from './sha512.js';
import { xorshift64 } from './xorshift64.js';

const none: Algorithm = {
  create: () => ({ inputLength: 1, convert: (blocks) => blocks }),
  knownAnswer: '00010203',
};

export const ALGORITHMS: Record<ConditionerName, Algorithm> = {
  none,
  sha256,
  sha512,
  xorshift64,
  'full-entropy': fullEntropy,
};

const KNOWN_ANSWER_CLAIM = 7;

/** Conditions a stream of bytes, wherever it was cut. */
export class Conditioner {
  readonly #function: BlockFunction;
  #carry: Uint8Array = new Uint8Array(0);

  constructor(
    readonly name: ConditionerName,
    minEntropy: number,
  ) {
    this.#function = ALGORITHMS[name].create(minEntropy);
  }

  /** The output for every block that is now whole, in memory that is never used again. */
  push(bytes: Uint8Array): Uint8Array {
    const input = Buffer.concat([this.#carry, bytes]);
    const whole = input.length - (input.length % this.#function.inputLength);
    this.#carry = Uint8Array.from(input.subarray(whole));
    return this.#function.convert(input.subarray(0, whole));
  }

  /** The known-answer test, on a state of its own. */
  selfTest(): void {
    const counting = Uint8Array.from({ length: 256 }, (_, index) => index);
    const output = Buffer.from(new Conditioner(this.name, KNOWN_ANSWER_CLAIM).push(counting));
    if (output.toString('hex').startsWith(ALGORITHMS[this.name].knownAnswer)) return;
    const message = `the ${this.name} conditioner failed its known-answer test`;
    throw new GetrndError('health-test', message, 'Install getrnd again on this machine.');
  }
}
