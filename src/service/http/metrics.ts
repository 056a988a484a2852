import { Counter, Gauge, Registry } from 'prom-client';
import { printable } from '../../support/printable.js';
import type { ServerStatus } from '../status.js';

type Sample = [labels: Record<string, string>, value: number];
type DeviceValue = (device: ServerStatus['devices'][0]) => number | undefined;

const scoreHelp = (score: string): string =>
  `The best predictor's ${score} score, in bits a byte: an upper bound, not proof`;

const DEVICE_METRICS: [name: string, help: string, valueOf: DeviceValue][] = [
  ['ready', 'Whether the device is in use', ({ state }) => Number(state === 'ready')],
  ['failed', 'Whether the device has failed for good', ({ state }) => Number(state === 'failed')],
  ['bytes_total', 'Checked bytes from the device', ({ bytes }) => bytes],
  ['alarms_total', 'Alarms from the health tests and the status byte', ({ alarms }) => alarms],
  ['retries_total', 'Replies that were asked for again', ({ retries }) => retries],
  [
    'last_test_timestamp_seconds',
    'When a reply of the device last passed the health tests',
    ({ lastTest }) => (lastTest ? Date.parse(lastTest) / 1000 : undefined),
  ],
  [
    'entropy_claim_bits',
    'The min-entropy that is claimed, in bits a byte',
    ({ settings }) => settings?.minEntropy,
  ],
  ['entropy_recent_bits', scoreHelp('recent'), ({ margin }) => margin?.recent],
  ['entropy_worst_bits', scoreHelp('worst'), ({ margin }) => margin?.worst],
];

/** Renders the status for Prometheus. Each scrape gets a new registry, so no old labels linger. */
export async function metricsOf(status: ServerStatus): Promise<{ type: string; text: string }> {
  const registry = new Registry();
  const add = (name: string, help: string, samples: Sample[] | number): void => {
    const rows: Sample[] = typeof samples === 'number' ? [[{}, samples]] : samples;
    if (rows.length === 0) return;
    const labelNames = Object.keys(rows[0]![0]);
    const options = { name: `getrnd_${name}`, help, labelNames, registers: [registry] };
    const metric = name.endsWith('_total') ? new Counter(options) : new Gauge(options);
    for (const [labels, value] of rows) metric.inc(labels, value);
  };

  add('healthy', 'Whether a sound device is present', Number(status.healthy));
  add('emulated', 'Whether any bytes are not from hardware', Number(status.emulated));
  add(
    'served_bytes_total',
    'Bytes given to clients',
    Object.entries(status.bytesByOutlet).map(([outlet, bytes]) => [{ outlet }, bytes]),
  );
  add('buffered_bytes', 'Bytes that are ready', status.bufferedBytes);
  for (const [name, help, valueOf] of DEVICE_METRICS) {
    const samples = status.devices.flatMap((device): Sample[] => {
      const { model = '', serial = '' } = device.info ?? {};
      const labels = { device: printable(device.name), model, serial };
      const value = valueOf(device);
      return value === undefined ? [] : [[labels, value]];
    });
    add(`device_${name}`, help, samples);
  }
  if (status.lastFeed) {
    const { at, credited } = status.lastFeed;
    add('last_feed_timestamp_seconds', 'When the kernel was last fed', Date.parse(at) / 1000);
    add('last_feed_credited', 'Whether that feed was credited', Number(credited));
  }
  return { type: registry.contentType, text: await registry.metrics() };
}
