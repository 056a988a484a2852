import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { cached } from '../../../packaging/fetch.js';
import { run } from '../../../packaging/tools.js';
import { blocksOf } from '../../helpers/manual.js';
import { shell, until } from '../../helpers/run.js';
import { startServer } from '../../helpers/server.js';
import { test } from '../../helpers/test.js';

const [RULES] = blocksOf('recipes', 'yaml');

/** Before Debian 13 promtool is in the server's package, and installing that would start a server. */
const unpackPromtool = () =>
  cached('debian-promtool', (folder) => {
    const download = '{ apt-get download promtool || apt-get download prometheus; }';
    return run('sh', ['-c', `mkdir -p "$0" && cd "$0" && ${download} && dpkg -x *.deb .`, folder]);
  });

test.for([
  ['emulator', 'ready', ['GetrndEmulated']],
  [
    'emulator,fault=constant@30',
    'failed',
    ['GetrndDeviceFailed', 'GetrndDeviceUntested', 'GetrndDown', 'GetrndEmulated'],
  ],
] as const)(
  "promtool finds that the manual's rules, on the metrics of %s (%s), raise %j",
  async ([device, state, alerts], { folder, onTestFinished }) => {
    const promtool = join(await unpackPromtool(), 'usr/bin/promtool');
    const flags = ['-d', device, '--check-interval', '0.2'];
    const { ask, status } = await startServer({ onTestFinished }, ...flags);
    await until(async () => (await status()).devices[0].state === state);
    const metrics = (await ask('/metrics')).body.toString();

    // promtool's clock starts at 0. A sound device goes on being tested, and a failed one does not.
    const lastTest = state === 'ready' ? '0+60x20' : '0+0x20';
    const series = [...metrics.matchAll(/^(getrnd_.*) (.*)$/gm)].map(([, name, value]) => ({
      series: name,
      values: name.includes('last_test') ? lastTest : `${value}+0x20`,
    }));
    const firing = {
      expr: 'count by (alertname) (ALERTS{alertstate="firing"})',
      eval_time: '15m',
      exp_samples: alerts.map((name) => ({ labels: `{alertname="${name}"}`, value: 1 })),
    };
    const tests = [{ interval: '1m', input_series: series, promql_expr_test: [firing] }];
    writeFileSync(join(folder, 'rules.yml'), RULES);
    writeFileSync(join(folder, 'test.yml'), JSON.stringify({ rule_files: ['rules.yml'], tests }));
    const { code, text, stderr } = await shell(
      `${promtool} check rules rules.yml && ${promtool} test rules test.yml`,
      { cwd: folder },
    );
    expect(code, text + stderr).toBe(0);
    for (const [name] of RULES.matchAll(/getrnd_\w+/g)) expect(metrics).toContain(`TYPE ${name} `);
  },
);
