import type { StreamProtocol, StreamSurroundings } from './protocol.js';

export function trueRngProtocol({ noise }: StreamSurroundings): StreamProtocol {
  return { next: noise };
}

/** Each junction's ten bits. Its low eight are the noise, and its mean is 512. */
function samplesOf(noise: Buffer): number[] {
  return Array.from(noise, (byte) => (byte < 128 ? 512 : 256) + byte);
}

function framesOf(noise: Buffer): Buffer {
  const frames = Buffer.alloc(2 * noise.length);
  samplesOf(noise).forEach((sample, index) => {
    const place = 2 * (index % 2);
    frames[2 * index] = (place << 6) | (sample >> 6);
    frames[2 * index + 1] = ((place + 1) << 6) | (sample & 63);
  });
  return frames;
}

export function trueRngProProtocol(around: StreamSurroundings): StreamProtocol {
  const { noise, even, suffers } = around;
  const rawFrames = (): Buffer | undefined => {
    const block = noise();
    const frames = block && (around.isRecorded ? block : framesOf(block));
    for (const junction of [0, 1].filter((at) =>
      suffers(at === 0 ? 'dead-noise1' : 'dead-noise2'),
    )) {
      const still = framesOf(Buffer.of(0, 0));
      frames?.forEach((byte, at) => byte >> 7 === junction && (frames[at] = still[byte >> 6]!));
    }
    return frames;
  };
  const text = (): Buffer =>
    Buffer.from(
      samplesOf(even())
        .map((sample, at) => `${sample}${at % 2 ? '\n' : ','}`)
        .join(''),
    );
  /** By the baud rate that follows the knock. The last two are for the maker's own test. */
  const modes: Record<number, () => Buffer | undefined> = {
    300: around.isRecorded ? even : noise,
    19_200: rawFrames,
    1200: () => Buffer.from('9000\n'.repeat(100)),
    38_400: text,
  };
  // With no way to be told, it plays the mode that getrnd uses by default.
  let mode = modes[around.seesLine ? 300 : 19_200]!;
  let rates: number[] = [];
  return {
    next: () => mode(),
    setBaud(baud) {
      if (baud === rates.at(-1)) return;
      const hasKnocked = rates.join() === '110,300,110';
      rates = [...rates.slice(-2), baud];
      if (!hasKnocked || suffers('stuck-mode')) return;
      [mode, rates] = [modes[baud] ?? mode, [baud === 300 ? 0 : baud]];
      around.flush();
    },
  };
}
