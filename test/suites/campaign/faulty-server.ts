import { GetrndError } from '../../../src/index.js';
import { Giver, type randomStream } from './faulty-device.js';

/** After an outage it comes back with the other claim. A change of claim alone has no outage. */
export const SERVER_FAULTS = ['cut', 'short', 'outage', 'other-claim'];
export const DEAD_SERVERS = ['down', 'constant'];

let servers = 0;

/** Stands in for the HTTP client, and plays the server behind it. */
export class FaultyServer extends Giver {
  /** The most that one request may ask for. */
  limit = 2 ** 24;
  #requests = 0;
  #lasting: string | undefined;
  #downUntilMs = 0;

  constructor(
    readonly plan: { claim: 4 | 7; faults: Map<number, string> },
    private readonly random: ReturnType<typeof randomStream>,
  ) {
    super(`http://127.0.0.1/${++servers}/`); // A failure is remembered by the address.
  }

  async get(_route: string, count: number) {
    await new Promise((resolve) => setTimeout(resolve, 1 + this.random.below(300)));
    const atMs = performance.now();
    const refusal = { 'getrnd-max-request': String(this.limit) };
    if (count > this.limit) return { status: 400, headers: refusal, body: Buffer.alloc(0) };
    const due = this.#lasting ? undefined : this.plan.faults.get(++this.#requests);
    if (due) this.strikes.push({ fault: due, atMs, link: undefined, ask: this.#requests });
    if (DEAD_SERVERS.includes(due)) this.#lasting = due;
    const fault = this.#lasting ?? due;
    if (fault === 'outage') this.#downUntilMs = atMs + this.random.below(3000);
    if (fault === 'outage' || fault === 'other-claim') this.plan.claim = 11 - this.plan.claim;
    if (fault === 'cut') throw new GetrndError('link-lost', `${this.name}: cut short`);
    if (fault === 'down' || atMs < this.#downUntilMs)
      return { status: 503, headers: {}, body: Buffer.alloc(0), suspendedMs: 0 };
    const { claim } = this.plan;
    const bytes = this.random.bytes(fault === 'short' ? count - 1 : count);
    if (fault === 'constant') bytes.fill(3);
    else if (fault !== 'short') this.sound.push({ bytes, claim, sentAtMs: atMs });
    const headers = { 'getrnd-emulated': 'true', 'getrnd-min-entropy': String(claim) };
    return { status: 200, headers, body: Buffer.from(bytes), suspendedMs: 0 };
  }

  garbled(problem: string) {
    return new GetrndError('link-garbled', `${this.name}: ${problem}`);
  }

  close() {}
}
