import { createCipheriv, createHash } from 'node:crypto';
import { SOURCE_FAULTS as EMULATED } from '../../../src/emulator/source-faults.js';
import { GetrndError } from '../../../src/index.js';
import { Inbox } from '../../../src/transport/inbox.js';
import { closedError, lostError } from '../../../src/support/link-errors.js';

export const PASSING = [
  'lost',
  'extra',
  'hidden-extra',
  'trailing',
  'skipped',
  'late',
  'bad-status',
  'alarm',
  'unplug',
];
/** The emulator's faults that leave under 5 bits, and so fail both families in their first reply. */
export const GUESSABLE = [
  'drift',
  'hum',
  'doubled-words',
  'overlapping-samples',
  'echo',
  'far-echo',
];
export const SOURCE_FAULTS = [
  'constant',
  'biased',
  'stuck-bit',
  'counter',
  'loop',
  'replay',
  'stop-mode',
  ...GUESSABLE,
];
/** A `lossy` link answers what it is, and loses a byte of every data reply. */
export const DEAD_LINKS = ['silence', 'garbled', 'gone', 'lossy'];

export function randomStream(seed: string) {
  const cipher = createCipheriv(
    'aes-256-ctr',
    createHash('sha256').update(seed).digest(),
    Buffer.alloc(16),
  );
  const bytes = (count: number) => cipher.update(Buffer.alloc(count));
  const below = (limit: number) => bytes(4).readUInt32LE() % limit;
  return { bytes, below, pick: <T>(items: T[]) => items[below(items.length)] };
}

/** What a device or a server has done, for the checks. */
export class Giver {
  /** Its sound replies, in order, each with the claim that it was sent under. */
  readonly sound: { bytes: Buffer; claim: number; sentAtMs: number }[] = [];
  /** The faults that have struck. `ask` counts the data requests of the link. */
  readonly strikes: { fault: string; atMs: number; link: Link; ask: number }[] = [];

  constructor(readonly name: string) {}

  count(...faults: string[]) {
    return this.strikes.filter(({ fault }) => faults.includes(fault)).length;
  }
}

/** One opening: the first byte of each data reply, when it was asked for, and when the link ended. */
export interface Link {
  asks: { atMs: number; firstByte: number }[];
  endMs: number;
}

interface Plan {
  tl?: boolean;
  ragged?: boolean;
  oldReply?: boolean;
  /** A SwiftRNG's claim at each opening in turn, which its firmware version gives. */
  claims?: (4 | 7)[];
  /** By the number of the data reply, its first byte. */
  firstByte?: (number: number) => number;
  /** By the number of the data reply. */
  faults: Map<number, string>;
}

/** A device whose protocol owes nothing to the emulator, and remembers which of its replies were sound. */
export class FaultyDevice extends Giver {
  readonly links: Link[] = [];
  #replies = 0;
  #previous: Buffer | undefined;
  #lasting: string | undefined;
  absentUntilMs = 0;
  /** How long it takes to begin each reply. */
  delayMs = 0;
  /** Ends its latest link. */
  unplug: () => unknown;

  constructor(
    readonly id: number,
    readonly plan: Plan,
    private readonly random: ReturnType<typeof randomStream>,
  ) {
    super(`emulator:${id}`);
  }

  get #claim() {
    const { tl, claims = [7] } = this.plan;
    return tl ? 6 : claims[(this.links.length - 1) % claims.length];
  }

  open() {
    const { name } = this;
    if (performance.now() < this.absentUntilMs)
      throw new GetrndError('no-device', `${name} is absent`);
    const inbox = new Inbox();
    const link = { asks: [], endMs: Infinity };
    this.links.push(link);
    void inbox.ended.then(() => (link.endMs = performance.now()));
    let wireFreeAt = 0;
    const send = (bytes: Buffer, delayMs = this.delayMs) => {
      wireFreeAt = Math.max(wireFreeAt, performance.now()) + delayMs;
      for (let at = 0; at < bytes.length;) {
        const most = this.plan.ragged
          ? Math.max(1, Math.min(1 + this.random.below(20_000), bytes.length - at - 1))
          : bytes.length;
        const piece = bytes.subarray(at, (at += most));
        wireFreeAt += 1 + this.random.below(this.plan.tl ? 40 : 3);
        setTimeout(() => inbox.put(piece), wireFreeAt - performance.now());
      }
    };
    const unplug = (this.unplug = () => setTimeout(() => inbox.fail(lostError(name)), 2));
    if (this.plan.oldReply)
      send(this.random.bytes(1 + this.random.below(50_000)), this.random.below(150));
    return {
      kind: 'emulator',
      name,
      ended: inbox.ended,
      read: (wanted: number, ms: number) => inbox.take(wanted, ms),
      write: async (command: Uint8Array) => {
        inbox.throwIfFailed();
        this.#answer(Buffer.from(command), send, unplug);
      },
      close: async () => inbox.fail(closedError(name)),
    };
  }

  #answer(command: Buffer, send, unplug) {
    const { tl } = this.plan;
    const texts = tl
      ? ['TL200 ', '1.0', `T${this.id}`.padEnd(30)]
      : ['SwiftRNG', this.#claim === 7 ? 'V2.0' : 'V1.1', `S${this.id}`.padEnd(15)];
    const text = texts['mvs'.indexOf(String.fromCharCode(command[0]))];
    const number = text === undefined ? ++this.#replies : 0;
    const due = this.#lasting === undefined ? this.plan.faults.get(number) : undefined;
    if (due !== undefined && !PASSING.includes(due)) this.#lasting = due;
    const fault = this.#lasting ?? due;
    const data =
      text === undefined
        ? this.#noise(tl ? command.readUInt16LE(1) : 16_000, number, fault)
        : Buffer.from(text);
    const link = this.links.at(-1);
    const atMs = performance.now();
    if (text === undefined) link.asks.push({ atMs, firstByte: data[0] });
    const isHidden = due === 'extra' && data.at(-1) === 0;
    if (due !== undefined)
      this.strikes.push({
        fault: isHidden ? 'hidden-extra' : due,
        atMs,
        link,
        ask: link.asks.length,
      });
    const cut = this.random.below(data.length);
    const [head, tail, ok] = [data.subarray(0, cut), data.subarray(cut), Buffer.of(0)];
    const stray = this.random.bytes(1);
    const reply = (...parts: Buffer[]) => send(Buffer.concat(parts));
    switch (fault) {
      case 'lossy':
        return reply(text === undefined ? data.subarray(1) : data, ok);
      case 'lost':
        return reply(head, tail.subarray(1), ok);
      case 'hidden-extra':
        data[data.length - 1] = 0;
        return reply(head, stray, tail, ok);
      case 'extra':
        return reply(head, stray, tail, ok);
      case 'trailing':
        return reply(data, ok, stray);
      case 'late':
        return send(Buffer.concat([data, ok]), 2200 + this.random.below(800));
      case 'bad-status':
      case 'stop-mode':
        return reply(data, Buffer.of(1 + this.random.below(255)));
      case 'garbled':
        return reply(head, Buffer.of(1));
      case 'unplug':
      case 'gone':
        this.absentUntilMs =
          fault === 'gone' ? Infinity : performance.now() + this.random.below(3000);
        reply(head);
        return unplug();
      case 'skipped':
      case 'silence':
        return;
      default:
        return reply(data, ok);
    }
  }

  #noise(length: number, number: number, fault: string | undefined) {
    const data = this.random.bytes(length);
    if (this.plan.firstByte) data[0] = this.plan.firstByte(number);
    if (fault === 'constant') data.fill(3);
    if (fault === 'biased') data.set(data.map((byte) => (byte < 80 ? 1 : byte)));
    if (fault === 'stuck-bit') data.set(data.map((byte) => byte & 0xdf));
    if (fault === 'counter') data.set(data.map((_, at) => at + number));
    if (fault === 'loop') data.fill(Buffer.from(data.subarray(0, 512)));
    if (GUESSABLE.includes(fault))
      EMULATED[fault](data, { position: number * length, dice: this.random.bytes });
    if (fault === 'alarm') data.set([1, 9, 9, 9, 9, 9, 9, 9, 1], 1000 + this.random.below(2000));
    if (fault === 'replay')
      return this.#previous?.length === length ? this.#previous : data.fill(3);
    // A byte that trails a whole reply leaves that reply as it was.
    if (fault === undefined || fault === 'trailing')
      this.sound.push({ bytes: data, claim: this.#claim, sentAtMs: performance.now() });
    if (fault === undefined) this.#previous = data;
    return data;
  }
}
