import type { StreamFormat } from '../devices/streams/format.js';
import type { ConditionerName } from '../entropy/conditioners/names.js';
import type { HealthSettings } from '../entropy/health/settings.js';
import type { Notify } from '../support/notice.js';
import type { SlowSource } from './reply-source.js';
import type { ServerCredentials } from './server/credentials.js';

/** The part of a user's settings that a stream or a server needs. */
export interface SourceSettings {
  notify: Notify;
  signal?: AbortSignal | undefined;
  keepsLooking: boolean;
  condition: ConditionerName | 'auto';
  /** Overrides the source's own claim. */
  minEntropy?: number;
  healthTests: HealthSettings | false;
  streamFormat: StreamFormat;
  credentials: ServerCredentials;
  /** Shows progress until `wait`, which is for a server's first answer, settles. */
  showWait?: (wait: Promise<void>, source: SlowSource) => Promise<void>;
}
