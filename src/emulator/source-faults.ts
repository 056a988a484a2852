import type { FaultName } from './faults.js';
import { narrow } from './noise.js';

interface SourceContext {
  previous: Buffer | undefined;
  /** How many bytes of noise came before this reply. */
  position: number;
  /** Returns uniform bytes that are independent of the reply. */
  dice: (length: number) => Buffer;
  /** The length of a run that raises an alarm for this source, but not a failure. */
  alarmRun: number;
}

const USB_PACKET = 64;

type SourceFault = (data: Buffer, context: SourceContext) => unknown;

/** Rewrites each byte in place, in order. */
function rewrite(data: Buffer, rule: (byte: number, index: number) => number): void {
  for (let index = 0; index < data.length; index++) data[index] = rule(data[index]!, index);
}

/** Returns a fault that makes each byte depend on earlier ones, which `back` looks up. */
function following(
  rule: (byte: number, back: (places: number) => number, die: number) => number,
): SourceFault {
  return (data, { previous, dice }) => {
    const dies = dice(data.length);
    let index = 0;
    const back = (places: number): number =>
      data[index - places] ?? previous?.at(index - places) ?? data[index]!;
    for (; index < data.length; index++) data[index] = rule(data[index]!, back, dies[index]!);
  };
}

/** Returns a fault in which three bytes in ten repeat the one `lag` places back. */
function echo(lag: number): SourceFault {
  return following((byte, back, die) => (die < 77 ? back(lag) : byte));
}

/** What each fault of the noise source does to a good reply. */
export const SOURCE_FAULTS: Partial<Record<FaultName, SourceFault>> = {
  constant: (data) => data.fill(0x5a),
  biased: (data) => rewrite(data, (byte) => (byte < 64 ? 0 : byte)),
  'stuck-bit': (data) => rewrite(data, (byte) => byte | 0x08),
  counter: (data) => rewrite(data, (_, index) => index),
  'looping-packet': (data) => data.fill(Buffer.from(data.subarray(0, USB_PACKET))),
  'replayed-reply': (data, { previous }) => previous?.copy(data),
  // The likeliest values get a chance of 2^−7 each, which just meets the highest claim.
  uneven: (data) => narrow(data, 160),
  drift: following((_, back, die) => back(1) + 1 + (die & 15)),
  hum: (data, { position }) =>
    rewrite(data, (byte, index) => {
      const mains = 3000 * Math.sin((2 * Math.PI * (position + index)) / 217.391);
      return Math.floor(mains) + (byte & 1);
    }),
  'doubled-words': (data) => rewrite(data, (_, index) => data[index & ~2]!),
  'overlapping-samples': following((_, back, die) => (back(1) << 4) | (die & 15)),
  echo: echo(37),
  'far-echo': echo(1531),
  'few-values': (data) => narrow(data, 64),
  // The last byte comes again with a chance of 2^−6.5, against a Pro's claim of 7.
  'half-a-bit-short': following((byte, back, die) => (die < 2 && byte < 234 ? back(1) : byte)),
  alarm(data, { alarmRun }) {
    const start = data.length >> 1;
    const end = start + alarmRun;
    if (end >= data.length) return;
    const value = [1, 2, 3].find((byte) => byte !== data[start - 1] && byte !== data[end])!;
    data.fill(value, start, end);
  },
};
