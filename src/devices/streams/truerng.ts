import { CAUTIOUS, WHITENING_HIDES, type Mode, type StreamGenerator } from './generator.js';

/** A TrueRNG takes no commands, and sends while DTR is set. */
const sending: Mode = { enter: async ({ transport }) => transport.setDtr?.(true) };

export const trueRng: StreamGenerator = {
  name: 'truerng',
  model: 'TrueRNG',
  usb: { '04d8:f5fe': 'TrueRNG' },
  bytesPerSecond: 50_000,
  sources: { combined: { ...CAUTIOUS, mode: sending } },
  note: WHITENING_HIDES,
};
