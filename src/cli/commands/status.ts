import { describeMargin } from '../../entropy/health/margin.js';
import { GetrndError, usageError } from '../../support/errors.js';
import { emulatorNotice } from '../../support/notice.js';
import type { ServerStatus } from '../../service/status.js';
import { formatDuration, formatSize } from '../../support/sizes.js';
import { addClientFlags } from '../flags/arguments.js';
import { deviceOptions, show, type DefineCommand } from '../context.js';

const LONGEST_STATUS = 1 << 20;

export const defineStatus: DefineCommand = (program, context) => {
  const check = 'exit 5 if its devices have failed, and 3 if it has none';
  addClientFlags(program.command('status').option('--check', check))
    .description('ask a server how it is')
    .examples(
      'getrnd status -d http://localhost:8642',
      'getrnd status -d http://localhost:8642 --check >/dev/null || echo down',
      'getrnd status -d https://rng.example:8642 --ca ca.pem --token-file token --json',
    )
    .run<{ check?: boolean }>(async (flags) => {
      const { namesServer } = await import('../../discovery/locate.js');
      const { Client } = await import('../../connect/server/client.js');
      const { table } = await import('../terminal/print.js');
      const url = String(deviceOptions(flags, context).device);
      if (!namesServer(url))
        throw usageError("status needs a server's URL", 'For example: -d http://localhost:8642');

      const client = await Client.open(url, flags);
      const answer = await client
        .get('/v1/status', LONGEST_STATUS, context.signal)
        .finally(() => client.close());
      let status: ServerStatus;
      let rows: string[][];
      try {
        status = JSON.parse(Buffer.from(answer.body).toString()) as ServerStatus;
        rows = rowsOf(status);
      } catch {
        throw client.garbled(`its answer, with status ${answer.status}, is not a getrnd status`);
      }
      if (status.emulated) context.reporter.notify(emulatorNotice(`${client.name} runs on`));
      await show(flags, status, table([['Server', client.name], ...rows]));
      if (!flags.check || status.healthy) return;
      const { hasFailedDevice } = await import('../../service/status.js');
      throw status.failed || hasFailedDevice(status.devices)
        ? new GetrndError('health-test', `the devices of ${client.name} have failed`)
        : new GetrndError('no-device', `${client.name} has no device`);
    });
};

function rowsOf(status: ServerStatus): string[][] {
  const { healthy, uptimeSeconds, bytesServed, lastFeed, devices } = status;
  const outlets = Object.entries(status.bytesByOutlet)
    .filter(([, bytes]) => bytes > 0)
    .map(([name, bytes]) => `${name} ${formatSize(bytes)}`);
  return [
    ['State', `${healthy ? 'healthy' : 'no sound device'}, up ${formatDuration(uptimeSeconds)}`],
    ['Served', formatSize(bytesServed) + (outlets.length > 0 ? ` (${outlets.join(', ')})` : '')],
    ['Alarms', String(status.alarms)],
    ['Retries', String(status.retries)],
    [
      'Last feed',
      lastFeed ? `${lastFeed.at}, ${lastFeed.credited ? 'credited' : 'not credited'}` : 'never',
    ],
    ...devices.flatMap(({ name, info, state, bytes, problem, settings, margin, lastTest }) => [
      [
        'Device',
        `${info ? `${info.model} ${info.serial} on ${info.port}` : name}: ${state}, ${formatSize(bytes)}${problem ? `; ${problem}` : ''}`,
      ],
      ...(settings ? [['  Conditioner', String(settings.conditioner)]] : []),
      ...(lastTest ? [['  Last test', lastTest]] : []),
      ...(margin ? [['  Entropy', describeMargin(margin)]] : []),
    ]),
  ];
}
