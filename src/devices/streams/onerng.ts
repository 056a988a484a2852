import { GetrndError } from '../../support/errors.js';
import { printable } from '../../support/printable.js';
import { wipe } from '../../support/wipe.js';
import type { Identity } from '../driver.js';
import type { Line } from '../line.js';
import { CAUTIOUS, WHITENING_HIDES, type Mode, type StreamGenerator } from './generator.js';

// A command is "cmd" and one of these letters. Only VERSION and ID have an answer.
const SOURCE = { whitened: '0', raw: '1', none: '4' };
const RUN = 'O';
const PAUSE = 'o';
const EMPTY_POOL = 'w';
const VERSION = 'v';
const ID = 'I';

const QUIET_MS = 100;
const ANSWER_MS = 1000;
const PAUSE_MS = 3500;

function send({ transport }: Line, ...letters: string[]): void | Promise<void> {
  return transport.write(Buffer.from(letters.map((letter) => `cmd${letter}`).join('')));
}

/** Pauses the unit, with an empty pool and nothing on the line. */
async function pauseWith(line: Line, source: string): Promise<void> {
  await send(line, PAUSE, source, EMPTY_POOL);
  for (const deadlineMs = line.clockMs + PAUSE_MS; line.clockMs < deadlineMs;) {
    const bytes = await line.collect(1, QUIET_MS);
    if (bytes.length === 0) return;
    wipe(bytes);
  }
  const message = `${line.transport.name}: the device does not pause when it is told to`;
  throw new GetrndError('link-garbled', message, 'Check that it is a OneRNG.');
}

const leave = (line: Line): Promise<void> => pauseWith(line, SOURCE.whitened);
const leaveSync = (line: Line): void => void send(line, PAUSE, SOURCE.whitened, EMPTY_POOL);

function modeOf(source: string): Mode {
  const enter = async (line: Line): Promise<void> => {
    await pauseWith(line, source);
    await send(line, EMPTY_POOL, RUN);
  };
  // An idle unit keeps stirring its pool, which would hide weak noise. So empty the pool after each pause.
  return { enter, refresh: enter, leave, leaveSync };
}

/** Tells old firmware, which gives noise and no version, from a unit that does not listen at all. */
async function requireNoise(line: Line): Promise<void> {
  await send(line, SOURCE.whitened, RUN);
  const bytes = await line.collect(1, PAUSE_MS);
  wipe(bytes);
  if (bytes.length > 0) return;
  const message = `${line.transport.name}: the device is silent: it answers no command of a OneRNG`;
  const hint =
    'Check that it is a OneRNG and that no other program reads it, and plug it in again.';
  throw new GetrndError('link-silent', message, hint);
}

/**
 * Asks with the noise turned off, since the unit mixes its text into it. Old firmware has no id.
 * Firmware 3 sends its stale pool after any text, so only an id's full length tells it from junk.
 */
async function identify(line: Line): Promise<Partial<Identity>> {
  const ask = async (letter: string, answer: RegExp): Promise<string> => {
    await send(line, letter, RUN);
    let text = '';
    for (const deadlineMs = line.clockMs + ANSWER_MS; line.clockMs < deadlineMs;) {
      text = text.slice(-256) + Buffer.from(await line.collect(1, ANSWER_MS)).toString('latin1');
      const found = answer.exec(text)?.[1];
      if (found !== undefined) return printable(found);
    }
    return '';
  };
  await line.transport.setDtr?.(true);
  try {
    await pauseWith(line, SOURCE.none);
    const version = await ask(VERSION, /Version (\d+)\r?\n/);
    if (version === '') await requireNoise(line);
    return { version, serial: version && (await ask(ID, /_([\da-f]{32})_/i)) };
  } finally {
    await leave(line);
  }
}

export const oneRng: StreamGenerator = {
  name: 'onerng',
  model: 'OneRNG',
  usb: { '1d50:6086': 'OneRNG' },
  bytesPerSecond: 58_000,
  sources: {
    combined: { ...CAUTIOUS, mode: modeOf(SOURCE.raw) },
    whitened: { ...CAUTIOUS, mode: modeOf(SOURCE.whitened) },
  },
  note: `with the source "whitened", ${WHITENING_HIDES}`,
  makersRule: '79-onerng.rules',
  identify,
};
