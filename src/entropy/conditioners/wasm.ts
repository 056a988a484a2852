import { sharedWasm } from '../../wasm/load.js';
import { probeBytes, trustIf, type EntropyFunctions } from '../wasm-twin.js';
import type { BlockFunction, Convert } from './algorithm.js';

/** The test input covers one full and one partial set of SIMD lanes, and the counter's wrap-around. */
const PROBE = { blocks: 7, first: 2 ** 32 - 2 };

/** Returns a conditioner's WebAssembly version, if it has one that agrees with the plain code. */
export function checkedWasm(
  name: string,
  { inputLength, outputLength, plain, wasm }: BlockFunction,
): Convert | undefined {
  const instance = wasm && sharedWasm<EntropyFunctions>();
  if (!instance) return undefined;
  const { call, data } = instance;
  const batch = Math.floor(data.length / inputLength);
  const convert: Convert = (blocks, first) => {
    for (let done = 0; done < blocks.length / inputLength; done += batch) {
      const input = blocks.subarray(done * inputLength, (done + batch) * inputLength);
      const count = input.length / inputLength;
      data.set(input);
      wasm(call, count, first + done);
      blocks.set(data.subarray(0, count * outputLength), done * outputLength);
      call.wipeConditioners(input.length);
    }
  };
  const [expected, actual] = [plain, convert].map((candidate) => {
    const blocks = probeBytes(PROBE.blocks * inputLength);
    candidate(blocks, PROBE.first);
    return blocks.subarray(0, PROBE.blocks * outputLength);
  });
  return trustIf(expected!.equals(actual!), name) ? convert : undefined;
}
