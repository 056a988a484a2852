import { candidateAt, locate, type Location } from '../../devices/locate.js';
import { GetrndError } from '../../errors.js';
import type { Notify } from '../../notice.js';
import type { Candidate } from '../../transport/discovery/candidate.js';
import { findCandidates } from '../../transport/discovery/find.js';
import type { DeviceInfo } from '../device.js';
import { openOrigin } from '../open-tap.js';
import type { InternalOptions } from '../options.js';
import type { Origin } from '../origin.js';

/** Opens one member's device: at first by the user's name for it, later by its serial number. */
export class Finder {
  #known: { info: DeviceInfo; location: Location; candidate: Candidate | undefined } | undefined;

  constructor(
    private readonly selector: string | undefined,
    private readonly options: InternalOptions,
  ) {}

  async open(notify: Notify): Promise<Origin> {
    if (this.#known === undefined) {
      const location = await locate(this.selector);
      const origin = await openOrigin(location, this.options, notify);
      const candidate = candidateAt(origin.info.port, await findCandidates().catch(() => []));
      this.#known = { info: origin.info, location, candidate };
      return origin;
    }
    const { model, serial } = this.#known.info;
    let problem = new GetrndError('no-device', `the ${model} ${serial} is not plugged in`);
    for (const location of await this.#placesToLook()) {
      try {
        const origin = await openOrigin(location, this.options, notify);
        if (origin.info.serial === serial && origin.info.model === model) return origin;
        await origin.close();
        problem = new GetrndError(
          'no-device',
          `${origin.info.port} is now another device, not ${serial}`,
        );
      } catch (error) {
        if (!(error instanceof GetrndError)) throw error;
        problem = error;
      }
    }
    throw problem;
  }

  async #placesToLook(): Promise<Location[]> {
    const { info, location, candidate: was } = this.#known!;
    if (location.kind === 'emulator' || location.kind === 'server') return [location];
    const candidates = await findCandidates();
    if (was === undefined) {
      // A port's name can pass to a stranger's adapter, which the user never chose.
      return candidateAt(info.port, candidates)?.identified === false ? [] : [location];
    }
    const isAlike = (found: Candidate): boolean =>
      (['vendorId', 'productId', 'product', 'usbSerial'] as const).every(
        (key) => found[key] === was[key],
      );
    // With no serial string to know it by, an unidentified adapter is not taken for the old one.
    return candidates
      .filter((found) => isAlike(found) && (found.identified || found.usbSerial !== undefined))
      .map((candidate) => ({
        kind: info.transport === 'ftdi-usb' ? 'usb' : 'candidate',
        candidate,
      }));
  }
}
