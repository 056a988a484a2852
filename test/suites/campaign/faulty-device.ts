import { createCipheriv, createHash } from 'node:crypto';
import { SOURCE_FAULTS as EMULATED } from '../../../src/emulator/source-faults.js';
import { Inbox } from '../../../src/transport/inbox.js';
import { closedError, lostError } from '../../../src/transport/transport.js';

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
const GUESSABLE = ['drift', 'hum', 'doubled-words', 'overlapping-samples', 'echo', 'far-echo'];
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
export const DEAD_LINKS = ['silence', 'garbled', 'gone'];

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

/** Where device `id` writes its reply's number. Others leave a zero there, so it survives XOR. */
export const tagPlace = (id: number) => 100 + 20 * id;

/** A device whose protocol owes nothing to the emulator, and remembers which of its replies were sound. */
export class FaultyDevice {
  readonly sound = new Map<number, Buffer>();
  /** The faults that have struck. */
  readonly struck: string[] = [];
  #replies = 0;
  #previous: Buffer | undefined;
  #lasting: string | undefined;
  #absentUntil = 0;

  constructor(
    readonly id: number,
    readonly plan: { tl: boolean; ragged: boolean; oldReply: boolean; faults: Map<number, string> },
    private readonly random: ReturnType<typeof randomStream>,
  ) {}

  open(name: string, absent: Error) {
    if (performance.now() < this.#absentUntil) throw absent;
    const inbox = new Inbox();
    let wireFreeAt = 0;
    const send = (bytes: Buffer, delayMs = 0) => {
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
    const unplug = () => setTimeout(() => inbox.fail(lostError(name)), 2);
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
      : ['SwiftRNG', 'V2.0', `S${this.id}`.padEnd(15)];
    const text = texts['mvs'.indexOf(String.fromCharCode(command[0]))];
    const number = text === undefined ? ++this.#replies : 0;
    const due = this.#lasting === undefined ? this.plan.faults.get(number) : undefined;
    if (due !== undefined) this.struck.push(due);
    if (due !== undefined && !PASSING.includes(due)) this.#lasting = due;
    const fault = this.#lasting ?? due;
    const data =
      text === undefined
        ? this.#noise(tl ? command.readUInt16LE(1) : 16_000, number, fault)
        : Buffer.from(text);
    const cut = this.random.below(data.length);
    const [head, tail, ok] = [data.subarray(0, cut), data.subarray(cut), Buffer.of(0)];
    const stray = this.random.bytes(1);
    const reply = (...parts: Buffer[]) => send(Buffer.concat(parts));
    switch (fault) {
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
        this.#absentUntil =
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
    for (let id = 0; id < 4; id++) data.writeUInt16LE(id === this.id ? number : 0, tagPlace(id));
    if (fault === 'constant') data.fill(3);
    if (fault === 'biased') data.set(data.map((byte) => (byte < 80 ? 1 : byte)));
    if (fault === 'stuck-bit') data.set(data.map((byte) => byte & 0xdf));
    if (fault === 'counter') data.set(data.map((_, at) => at + number));
    if (fault === 'loop') data.fill(Buffer.from(data.subarray(0, 512)));
    if (GUESSABLE.includes(fault))
      EMULATED[fault](data, { position: number * length, dice: this.random.bytes });
    if (fault === 'alarm') data.set([1, 9, 9, 9, 9, 9, 9, 9, 1], 1000 + this.random.below(9000));
    if (fault === 'replay') return this.#previous ?? data.fill(3);
    // A byte that trails a whole reply leaves that reply as it was.
    if (fault === undefined || fault === 'trailing') this.sound.set(number, data);
    if (fault === undefined) this.#previous = data;
    return data;
  }
}
