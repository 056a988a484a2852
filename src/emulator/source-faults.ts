import type { FaultName } from './faults.js';
import { narrow } from './noise.js';

export interface SourceContext {
  previous: Buffer | undefined;
  /** The length of a run that is an alarm for this source, and short of a failure. */
  alarmRun: number;
}

const USB_PACKET = 64;

/** What each fault of the noise source does to a sound reply. */
export const SOURCE_FAULTS: Partial<
  Record<FaultName, (data: Buffer, context: SourceContext) => unknown>
> = {
  constant: (data) => data.fill(0x5a),
  biased: (data) => data.forEach((byte, index) => (data[index] = byte < 64 ? 0 : byte)),
  'stuck-bit': (data) => data.forEach((byte, index) => (data[index] = byte | 0x08)),
  counter: (data) => data.forEach((_, index) => (data[index] = index)),
  'looping-packet': (data) => data.fill(Buffer.from(data.subarray(0, USB_PACKET))),
  'replayed-reply': (data, { previous }) => previous?.copy(data),
  // The likeliest values get 2^−7 each: the edge of the highest claim.
  uneven: (data) => narrow(data, 160),
  alarm(data, { alarmRun }) {
    const start = data.length >> 1;
    const end = start + alarmRun;
    if (end >= data.length) return;
    const value = [1, 2, 3].find((byte) => byte !== data[start - 1] && byte !== data[end])!;
    data.fill(value, start, end);
  },
};
