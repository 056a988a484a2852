import { GetrndError } from '../../support/errors.js';
import { joinAndWipe } from '../../support/wipe.js';
import type { Algorithm, BlockFunction, Convert } from './algorithm.js';
import { checkedWasm } from './wasm.js';
import { fullEntropy } from './full-entropy.js';
import type { ConditionerName } from './names.js';
import { sha256 } from './sha256.js';
import { sha512 } from './sha512.js';
import { xorshift64 } from './xorshift64.js';

const none: Algorithm = {
  create: () => ({ inputLength: 1, outputLength: 1, plain: () => undefined }),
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

/** Conditions a stream of bytes. The output does not depend on how the input is split. */
export class Conditioner {
  readonly #function: BlockFunction;
  readonly #convert: Convert;
  #carry: Uint8Array = new Uint8Array(0);
  #blocksDone = 0;

  constructor(
    readonly name: ConditionerName,
    minEntropy: number,
  ) {
    this.#function = ALGORITHMS[name].create(minEntropy);
    this.#convert = checkedWasm(name, this.#function) ?? this.#function.plain;
  }

  outputFor(inputBytes: number): number {
    return Math.floor(inputBytes / this.#function.inputLength) * this.#function.outputLength;
  }

  /** Returns the input length that gives at least `outputBytes`. */
  inputFor(outputBytes: number): number {
    return Math.ceil(outputBytes / this.#function.outputLength) * this.#function.inputLength;
  }

  /** Returns the output of every block that is now whole. It takes ownership of `bytes`. */
  push(bytes: Uint8Array): Uint8Array {
    const { inputLength, outputLength } = this.#function;
    const all = this.#carry.length === 0 ? bytes : joinAndWipe([this.#carry, bytes]);
    const input = Buffer.from(all.buffer, all.byteOffset, all.length);
    const count = Math.floor(input.length / inputLength);
    this.#carry = input.subarray(count * inputLength);
    this.#convert(input.subarray(0, count * inputLength), this.#blocksDone);
    this.#blocksDone += count;
    return input.subarray(0, count * outputLength);
  }

  /** Runs the known-answer test on a separate instance, which leaves this one's counter alone. */
  selfTest(): void {
    const counting = Uint8Array.from({ length: 256 }, (_, index) => index);
    const output = Buffer.from(new Conditioner(this.name, KNOWN_ANSWER_CLAIM).push(counting));
    if (output.toString('hex').startsWith(ALGORITHMS[this.name].knownAnswer)) return;
    const message = `the ${this.name} conditioner failed its known-answer test`;
    throw new GetrndError('health-test', message, 'Install getrnd again on this machine.');
  }
}
