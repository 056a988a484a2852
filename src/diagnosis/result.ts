import type { Margin } from '../entropy/health/margin.js';
import type { DeviceInfo } from '../entropy/device-info.js';

export interface DiagnoseOptions {
  /** The sample of the combined source. Default: what 2 s give, at most 24 MB. */
  bytes?: number;
  /** Time each SwiftRNG profile. It leaves the device at profile 9. */
  sweep?: boolean;
  signal?: AbortSignal;
}

export interface DiagnosisCheck {
  name: string;
  /** `measured` is a figure with no pass or fail limit. */
  status: 'pass' | 'warn' | 'fail' | 'measured' | 'skipped';
  detail: string;
  /** The next step, for a failure that has one of its own. */
  hint?: string;
  value?: number;
  /** 256 counts. */
  histogram?: number[];
}

export interface Diagnosis {
  device: DeviceInfo;
  emulated: boolean;
  verdict: 'pass' | 'warn' | 'fail';
  /** Of the combined source; null if it gave no reply. */
  margin: Margin | null;
  checks: DiagnosisCheck[];
}
