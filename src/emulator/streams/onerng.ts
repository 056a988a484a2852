import type { StreamProtocol, StreamContext } from './protocol.js';

const NO_AVALANCHE = 4;
/** Firmware 3 sends its stale pool after any text. This one has a stretch that looks like an id, to test the host. */
const JUNK = `\x93_c4_\xe7${'\0'.repeat(58)}`;

export function oneRng(context: StreamContext): StreamProtocol {
  const { noise, hasFault, flush, settings } = context;
  const id = Buffer.from(settings.serial.padEnd(16)).toString('hex').toUpperCase();
  const texts: Record<string, string> = {
    v: `Version ${settings.firmware}`,
    I: `________${id}________`,
  };
  let heard = '';
  let answer = '';
  let source = 0;
  return {
    isPaused: true,
    next() {
      const text = answer;
      answer = '';
      if (text !== '') return Buffer.from(text, 'latin1');
      // The OneRNG's firmware drops the runs that a dead junction gives, so nothing is sent.
      if (source & NO_AVALANCHE || hasFault('dead-noise1')) return undefined;
      return noise();
    },
    receive(byte) {
      heard = heard.slice(-3) + String.fromCharCode(byte);
      if (!heard.startsWith('cmd') || heard.length < 4) return;
      const letter = heard[3]!;
      heard = '';
      if (/[0-7]/.test(letter)) source = Number(letter);
      if (letter === 'O' || letter === 'o') this.isPaused = letter === 'o';
      if (letter === 'w') flush();
      if (letter in texts) answer += `\r\n${texts[letter]}\r\n${JUNK}`;
    },
  };
}
