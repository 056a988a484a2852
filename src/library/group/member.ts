import { abortable, pause } from '../../abortable.js';
import type { Margin } from '../../entropy/health/margin.js';
import { GetrndError, hasCode } from '../../errors.js';
import type { Notify } from '../../notice.js';
import { isRandomnessFailure } from '../failed-devices.js';
import type { Emulation } from '../origin.js';
import { isLeftBiased } from '../source-settings.js';
import type { Tap } from '../tap.js';
import type { MemberStatus } from './types.js';

const LOOK_AGAIN_MS = 1000;

export interface MemberHooks {
  open: () => Promise<Tap>;
  /** Its state changed, or it has bytes ready. */
  changed: () => void;
  notify: Notify;
  signal: AbortSignal;
}

/** One device's life in a group. It keeps at most one reply's output ready, and blocks nobody. */
export class Member {
  state: MemberStatus['state'] = 'starting';
  error: Error | undefined;
  #tap: Tap | undefined;
  #isOpen = false;
  #ready: Uint8Array | undefined;
  #pulling = false;
  #earlierMargin: Margin | null = null;
  readonly #totals = { bytes: 0, alarms: 0, retries: 0 };

  constructor(
    private readonly givenName: string | undefined,
    private readonly hooks: MemberHooks,
  ) {}

  get name(): string {
    return this.givenName ?? this.#tap?.origin.info.port ?? 'the device';
  }

  get isOpen(): boolean {
    return this.#isOpen;
  }

  get emulation(): Emulation | undefined {
    return this.#tap?.origin.emulation;
  }

  get isLeftBiased(): boolean {
    return this.#tap !== undefined && isLeftBiased(this.#tap.origin, this.#tap.settings);
  }

  /** The worst is that of all its openings. */
  get #margin(): Margin | null {
    const [now, before] = [this.#tap?.margin, this.#earlierMargin];
    return now ? { ...now, worst: Math.min(now.worst, before?.worst ?? 8) } : before;
  }

  get readyBytes(): number {
    return this.#ready?.length ?? 0;
  }

  get status(): MemberStatus {
    const tap = this.#tap;
    const { bytes, alarms, retries } = this.#totals;
    return {
      name: this.name,
      state: this.state,
      problem: this.error?.message ?? null,
      info: tap?.origin.info ?? null,
      settings: tap?.settings ?? null,
      margin: this.#margin,
      bytes,
      alarms: alarms + (this.#isOpen ? tap!.alarms : 0),
      retries: retries + (this.#isOpen ? tap!.origin.retries : 0),
    };
  }

  /** Resolves when the member has failed for good or the group is closed, with the device freed. */
  async live(): Promise<void> {
    const { signal, changed } = this.hooks;
    while (!signal.aborted) {
      const error = await this.#serve().catch((thrown: unknown) => thrown as Error);
      if (signal.aborted) return;
      const mayReturn =
        error instanceof GetrndError &&
        !isRandomnessFailure(error) &&
        !hasCode(error, 'usage', 'unsupported');
      this.error = error;
      this.state = mayReturn ? 'absent' : 'failed';
      changed();
      if (!mayReturn) return;
      await pause(LOOK_AGAIN_MS, signal);
    }
  }

  /** Starts to fetch more, unless there are bytes ready or on their way. */
  pull(): void {
    if (!this.#isOpen || this.#pulling || this.#ready !== undefined) return;
    const tap = this.#tap!;
    this.#pulling = true;
    tap
      .outlet(tap.settings.conditioner)
      .take(Infinity)
      .then((bytes) => {
        if (tap !== this.#tap || !this.#isOpen) return;
        this.#pulling = false;
        this.#ready = bytes;
        this.state = 'ready';
        if (this.error !== undefined) {
          this.hooks.notify({
            kind: 'warning',
            message: `${this.name} has joined, after a start-up test`,
          });
        }
        this.error = undefined;
        this.hooks.changed();
      })
      .catch(() => undefined); // The tap's `ended` carries the error.
  }

  take(most: number): Uint8Array {
    const ready = this.#ready!;
    this.#ready = most < ready.length ? ready.subarray(most) : undefined;
    this.#totals.bytes += Math.min(most, ready.length);
    return ready.subarray(0, most);
  }

  /** From opening the device to losing it. Resolves with why. */
  async #serve(): Promise<Error> {
    const tap = await this.hooks.open();
    [this.#tap, this.#isOpen, this.#pulling, this.state] = [tap, true, false, 'starting'];
    try {
      this.hooks.changed();
      return await abortable(tap.ended, this.hooks.signal);
    } finally {
      this.#earlierMargin = this.#margin;
      this.#totals.alarms += tap.alarms;
      this.#totals.retries += tap.origin.retries;
      [this.#isOpen, this.#ready] = [false, undefined];
      await tap.origin.close();
    }
  }
}
