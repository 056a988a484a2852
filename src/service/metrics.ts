import { Counter, Gauge, Registry } from 'prom-client';
import { printable } from '../support/printable.js';
import type { ServerStatus } from './status.js';

type Sample = [labels: Record<string, string>, value: number];

/** The status as Prometheus text. Made anew for each scrape, so a device's old labels do not linger. */
export async function metricsOf(status: ServerStatus): Promise<{ type: string; text: string }> {
  const registry = new Registry();
  const add = (name: string, help: string, samples: Sample[] | number): void => {
    const rows: Sample[] = typeof samples === 'number' ? [[{}, samples]] : samples;
    if (rows.length === 0) return;
    const options = {
      name: `getrnd_${name}`,
      help,
      labelNames: Object.keys(rows[0]![0]),
      registers: [registry],
    };
    const metric = name.endsWith('_total') ? new Counter(options) : new Gauge(options);
    for (const [labels, value] of rows) metric.inc(labels, value);
  };
  const perDevice = (value: (device: ServerStatus['devices'][0]) => number | undefined): Sample[] =>
    status.devices.flatMap((device): Sample[] => {
      const { model = '', serial = '' } = device.info ?? {};
      const sample = value(device);
      return sample === undefined
        ? []
        : [[{ device: printable(device.name), model, serial }, sample]];
    });
  const { lastFeed } = status;

  add('healthy', 'Whether a sound device is present', Number(status.healthy));
  add('emulated', 'Whether any bytes are not from hardware', Number(status.emulated));
  add(
    'served_bytes_total',
    'Bytes given to clients',
    Object.entries(status.bytesByOutlet).map(([outlet, bytes]) => [{ outlet }, bytes]),
  );
  add('buffered_bytes', 'Bytes that are ready', status.bufferedBytes);
  add(
    'device_ready',
    'Whether the device is in use',
    perDevice(({ state }) => Number(state === 'ready')),
  );
  add(
    'device_failed',
    'Whether the device has failed for good',
    perDevice(({ state }) => Number(state === 'failed')),
  );
  add(
    'device_bytes_total',
    'Checked bytes from the device',
    perDevice(({ bytes }) => bytes),
  );
  add(
    'device_alarms_total',
    'Alarms from the health tests and the status byte',
    perDevice(({ alarms }) => alarms),
  );
  add(
    'device_retries_total',
    'Replies that were asked for again',
    perDevice(({ retries }) => retries),
  );
  add(
    'device_entropy_claim_bits',
    'The min-entropy that is claimed, in bits a byte',
    perDevice(({ settings }) => settings?.minEntropy),
  );
  for (const score of ['recent', 'worst'] as const) {
    add(
      `device_entropy_${score}_bits`,
      `The best predictor's ${score} score, in bits a byte: an upper bound, not proof`,
      perDevice(({ margin }) => margin?.[score]),
    );
  }
  add(
    'last_feed_timestamp_seconds',
    'When the kernel was last fed',
    lastFeed ? Date.parse(lastFeed.at) / 1000 : [],
  );
  add(
    'last_feed_credited',
    'Whether that feed was credited',
    lastFeed ? Number(lastFeed.credited) : [],
  );
  return { type: registry.contentType, text: await registry.metrics() };
}
