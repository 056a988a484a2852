import { abortable } from '../../support/abortable.js';
import { addClientFlags, intervalOption } from '../flags/arguments.js';
import { untilStopped, type Context, type DefineCommand } from '../context.js';
import { addPoolFlags, poolSettings, type PoolFlags } from '../flags/pool.js';

type FeedFlags = PoolFlags & { interval: number; once?: boolean };

export const defineFeed: DefineCommand = (program, context) => {
  const command = program
    .command('feed')
    .description("add the device's randomness to the Linux kernel's, on a timer")
    .optionsGroup('Feeding:')
    .addOption(intervalOption())
    .option('--once', 'feed once and stop');
  addClientFlags(addPoolFlags(command))
    .examples(
      'sudo getrnd feed --wait',
      'sudo getrnd feed --once -d https://rng.example:8642 --token-file token',
    )
    .run<FeedFlags>((flags) => untilStopped(feed(flags, context), context));
};

async function feed(flags: FeedFlags, context: Context): Promise<void> {
  const { reporter } = context;
  const { checkCanFeed, feedKernel } = await import('../../service/kernel.js');
  const { KeyMaker } = await import('../../api/keys.js');
  const { openPool } = await import('../../connect/open-pool.js');
  const { printJson } = await import('../terminal/print.js');
  checkCanFeed();
  reporter.neverFallSilent();
  const settings = await poolSettings(flags, context);
  const pool = await openPool({ ...settings, hardwareOnlyFor: 'the kernel' });
  const keys = new KeyMaker(pool);
  const stop = new AbortController();
  let firstReport: Promise<void> | void | undefined;
  let feeds = 0;
  const feeding = feedKernel(keys.make.bind(keys), {
    intervalSeconds: flags.interval,
    signal: stop.signal,
    notify: reporter.notify,
    onFeed(fed) {
      const message = `Fed the kernel ${fed.bytes} bytes, ${fed.credited ? 'credited' : 'not credited'}`;
      if (flags.once) stop.abort();
      feeds++;
      if (feeds > 1) return reporter.notify({ kind: 'trace', message });
      const emulated = pool.statuses.some(({ info }) => info?.emulated);
      firstReport = flags.json
        ? printJson({ ...fed, emulated })
        : reporter.say(flags.once ? message : `${message}; again every ${flags.interval} s`);
    },
  });
  try {
    await abortable(
      Promise.race([feeding, pool.ended.then((error) => Promise.reject(error))]),
      context.signal,
    );
    await firstReport;
  } finally {
    stop.abort();
    await pool.close();
  }
}
