import { hasBadLink } from '../core/index.js';
import type { Settings } from '../connect/settings.js';
import { identifyDevice } from '../devices/link.js';
import { findCandidates } from '../discovery/find.js';
import { candidateAt, locate } from '../discovery/locate.js';
import { pause } from '../support/abortable.js';
import { GetrndError } from '../support/errors.js';
import { DEFAULT_BAUD, openSerialPort } from '../transport/serial-port.js';

/** The FT232R's own high rates, and then the usual ones. */
const LIKELY_RATES = [DEFAULT_BAUD, 2e6, 1.5e6, 1e6, 921_600, 460_800, 230_400, 115_200];
/** So short a time limit allows one try at each rate. That is enough, since the TL has powered up by now. */
const TRY_MS = 1;
/** After direct USB, the serial driver needs a moment to make the port again. */
const PORT_RETURNS_MS = 1000;

export interface BaudTrial {
  baud: number;
  /** The model that answered, or null. */
  model: string | null;
  problem: string | null;
}

/** Asks a TL's serial port for its model at each other likely rate, until one gets an answer. */
export async function searchBaud(name: string, settings: Settings): Promise<BaudTrial[]> {
  const { baud: failedBaud = DEFAULT_BAUD, signal = new AbortController().signal } = settings;
  await pause(PORT_RETURNS_MS, signal);
  const port = await possibleTlPort(name);
  if (port === undefined) return [];
  const trials: BaudTrial[] = [];
  for (const baud of LIKELY_RATES.filter((rate) => rate !== failedBaud)) {
    try {
      const hooks = { notify: () => undefined, signal };
      const transport = await openSerialPort(port, baud);
      const { identity } = await identifyDevice(transport, hooks, TRY_MS);
      await transport.close();
      return [...trials, { baud, model: identity.model, problem: null }];
    } catch (error) {
      if (!(error instanceof GetrndError)) throw error;
      trials.push({ baud, model: null, problem: error.message });
      if (!hasBadLink(error)) break;
    }
  }
  return trials;
}

/** Returns the port that `name` stands for, unless its USB ids show that it is no TL's. */
async function possibleTlPort(name: string): Promise<string | undefined> {
  const location = await locate(name).catch(() => undefined);
  if (location?.kind === 'candidate')
    return location.candidate.link === 'ftdi' ? location.candidate.port : undefined;
  if (location?.kind !== 'port') return undefined;
  const candidate = candidateAt(location.path, await findCandidates().catch(() => []));
  return (candidate?.link ?? 'ftdi') === 'ftdi' ? location.path : undefined;
}
