import { openEmulator } from '../../../src/emulator/in-process.js';
import { keystream } from '../../../src/emulator/noise.js';
import { SOURCE_FAULTS } from '../../../src/emulator/source-faults.js';
import { GetrndError } from '../../../src/index.js';
import { Giver } from './faulty-device.js';

export const STREAM_MODELS = ['truerng', 'truerngpro', 'onerng'];
/** Those that break a claim of 4. */
export const STREAM_FAULTS = [
  'constant',
  'biased',
  'stuck-bit',
  'counter',
  'looping-packet',
  'hum',
  'doubled-words',
  'echo',
];

const BLOCK = 16_000;
/** More than a run can use. */
const BLOCKS = 120;

/** The project's own emulator of a stream. Its noise is worked out here again, from its seed. */
export class FaultyStream extends Giver {
  readonly plan;
  #openings = 0;

  constructor(
    model: string,
    id: number,
    private readonly seed: string,
    private readonly fault?: { name: string; block: number },
  ) {
    super(`emulator:${model},serial=${id}`);
    this.plan = { faults: new Map(fault ? [[fault.block, fault.name]] : []) };
    if (fault) this.strikes.push({ fault: fault.name, atMs: 0, link: undefined, ask: 0 });
  }

  open() {
    const { fault } = this;
    const isLinkFault = fault !== undefined && !(fault.name in SOURCE_FAULTS);
    if (isLinkFault && this.#openings > 0)
      throw new GetrndError('no-device', `${this.name} is absent`);
    const seed = `${this.seed} ${this.#openings++}`;
    const blocks = fault ? fault.block - 1 : BLOCKS;
    this.sound.push({ bytes: keystream(seed, 'noise')(BLOCK * blocks), claim: 4, sentAtMs: 0 });
    const settings = `pace,seed=${seed}${fault ? `,fault=${fault.name}@${fault.block}` : ''}`;
    return { ...openEmulator(`${this.name},${settings}`, () => undefined), name: this.name };
  }
}
