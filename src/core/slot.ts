import type { Margin } from '../entropy/health/margin.js';
import { pause } from '../support/abortable.js';
import type { DeviceInfo } from '../entropy/device-info.js';
import type { Connection, DeviceSettings } from './connection.js';
import { stateAfter, type SlotState } from './policy.js';

export const LOOK_AGAIN_MS = 1000;

export interface DeviceStats {
  alarms: number;
  retries: number;
}

/** The state of one device of a group, as users see it. */
export interface MemberStatus extends DeviceStats, Pick<SlotState, 'state'> {
  /** As the user named it, or its port. */
  name: string;
  problem: string | null;
  /** Null until it has been opened once. */
  info: DeviceInfo | null;
  settings: DeviceSettings | null;
  /** Null until a reply has been tested. */
  margin: Margin | null;
  /** When a reply last passed the health tests, in ISO 8601. Null until one has. */
  lastTest: string | null;
  /** How many checked bytes it has given. */
  bytes: number;
}

type Totals = Pick<MemberStatus, 'alarms' | 'retries' | 'bytes' | 'margin' | 'lastTest'>;

/** One device's place in a pool. It lasts through unplugs, with a new connection after each. */
export class Slot implements SlotState {
  state: SlotState['state'] = 'starting';
  lastLoss: Error | undefined;
  /** The latest connection, which may have ended. */
  connection: Connection | undefined;
  /** The totals of the connections before it. */
  #earlier: Totals = { alarms: 0, retries: 0, bytes: 0, margin: null, lastTest: null };

  /** `selector` is the user's name for the device. With none, it is the first free one. */
  constructor(readonly selector: string | undefined) {}

  get name(): string {
    return this.selector ?? this.connection?.source.info.port ?? 'the device';
  }

  get isOpen(): boolean {
    return this.connection !== undefined && this.connection.endedBy === undefined;
  }

  get status(): MemberStatus {
    const {
      source,
      settings = null,
      margin,
      byteCount = 0,
      alarmCount = 0,
      lastTestMs,
    } = this.connection ?? {};
    const earlier = this.#earlier;
    const worst = Math.min(margin?.worst ?? 8, earlier.margin?.worst ?? 8);
    return {
      name: this.name,
      state: this.state,
      problem: this.lastLoss?.message ?? null,
      info: source?.info ?? null,
      settings,
      margin: margin ? { ...margin, worst } : earlier.margin,
      lastTest: lastTestMs === undefined ? earlier.lastTest : new Date(lastTestMs).toISOString(),
      bytes: earlier.bytes + byteCount,
      alarms: earlier.alarms + alarmCount,
      retries: earlier.retries + (source?.retries ?? 0),
    };
  }

  /** Connects to the same device again after each loss, until it has failed or `stopped` aborts. */
  async run(
    connect: () => Promise<Connection>,
    onChange: (previousLoss?: Error) => void,
    stopped: AbortSignal,
  ): Promise<void> {
    while (!stopped.aborted) {
      const loss = await connect().then(
        (connection) => {
          this.#earlier = this.status;
          this.connection = connection;
          if (stopped.aborted) return stopped.reason as Error;
          this.state = 'starting';
          onChange();
          return connection.ended;
        },
        (refusal: Error) => refusal,
      );
      if (stopped.aborted) return;
      // A device can fail while it is being reopened. Ending its old connection stores that in its health record.
      this.connection?.end(loss);
      const previousLoss = this.lastLoss;
      this.lastLoss = loss;
      this.state = stateAfter(loss);
      onChange(previousLoss);
      // A stopped pool leaves its devices open for commands such as `diagnose`, until it is closed.
      if (stopped.aborted) return;
      await this.connection?.source.close();
      if (this.state === 'failed') return;
      await pause(LOOK_AGAIN_MS, stopped); // An abort cuts it short.
    }
  }
}
