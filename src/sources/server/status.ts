import type { MemberStatus } from '../../core/index.js';
import type { Client } from './client.js';

const LONGEST_STATUS = 1 << 20;

/** The part of a server's status that its clients act on. Servers before 0.3.0 lack the optional fields. */
export interface RemoteStatus {
  healthy: boolean;
  bytesPerSecond?: number;
  minEntropy?: number;
  devices: MemberStatus[];
}

export async function fetchStatus(client: Client, signal?: AbortSignal): Promise<RemoteStatus> {
  const answer = await client.get('/v1/status', LONGEST_STATUS, signal);
  try {
    const status = JSON.parse(Buffer.from(answer.body).toString()) as RemoteStatus;
    if (status.devices.every(({ state }) => typeof state === 'string')) return status;
  } catch {
    // It is not JSON, or has another shape.
  }
  throw client.garbled(`its answer, with status ${answer.status}, is not a getrnd status`);
}
