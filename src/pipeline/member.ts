import { LOOK_AGAIN_MS } from '../discovery/roster.js';
import type { Margin } from '../entropy/health/margin.js';
import type { DeviceInfo } from '../sources/source.js';
import { pause } from '../support/abortable.js';
import type { Opening } from './opening.js';
import { stateAfter, type Standing } from './policy.js';
import type { DeviceSettings } from './settings.js';

export interface DeviceStats {
  alarms: number;
  retries: number;
}

export interface MemberStatus extends DeviceStats, Pick<Standing, 'state'> {
  /** As the user named it, or its port. */
  name: string;
  problem: string | null;
  /** Null until it has been opened once. */
  info: DeviceInfo | null;
  settings: DeviceSettings | null;
  /** Null until a reply has been tested. */
  margin: Margin | null;
  /** What it has given to the group. */
  bytes: number;
}

/** One device's life in a pool, through unplugs. */
export class PoolMember implements Standing {
  state: Standing['state'] = 'starting';
  error: Error | undefined;
  /** The latest one, which may have ended. */
  opening: Opening | undefined;
  #earlier = { alarms: 0, retries: 0, bytes: 0, margin: null as Margin | null };

  constructor(readonly selector: string | undefined) {}

  get name(): string {
    return this.selector ?? this.opening?.source.info.port ?? 'the device';
  }

  get isOpen(): boolean {
    return this.opening !== undefined && this.opening.endedBy === undefined;
  }

  /** The counts and the worst margin are those of all its openings. */
  get status(): MemberStatus {
    const { source, settings = null, margin: latest, bytes = 0 } = this.opening ?? {};
    const { alarms, retries, margin } = this.#earlier;
    return {
      name: this.name,
      state: this.state,
      problem: this.error?.message ?? null,
      info: source?.info ?? null,
      settings,
      margin: latest ? { ...latest, worst: Math.min(latest.worst, margin?.worst ?? 8) } : margin,
      bytes: this.#earlier.bytes + bytes,
      alarms: alarms + (source?.alarms.total ?? 0),
      retries: retries + (source?.retries ?? 0),
    };
  }

  /** Opens the device again and again, until it has failed for good or `stopped` aborts. */
  async live(
    open: () => Promise<Opening>,
    onChange: (errorBefore?: Error) => void,
    stopped: AbortSignal,
  ): Promise<void> {
    for (; !stopped.aborted; await pause(LOOK_AGAIN_MS, stopped)) {
      const error = await open().then(
        (opening) => {
          [this.#earlier, this.opening] = [this.status, opening];
          if (stopped.aborted) return stopped.reason as Error;
          this.state = 'starting';
          onChange();
          return opening.ended;
        },
        (refusal: Error) => refusal,
      );
      if (stopped.aborted) return;
      this.opening?.end(error); // A device can also report its failure while it is opened again.
      const before = this.error;
      [this.state, this.error] = [stateAfter(error), error];
      onChange(before);
      if (stopped.aborted) return; // The device is then the pool's to close.
      await this.opening?.source.close();
      if (this.state === 'failed') return;
    }
  }
}
