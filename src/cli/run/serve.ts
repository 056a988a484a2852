import { serve, type ServeOptions } from '../../service/serve.js';
import type { Context } from '../context.js';
import type { PoolFlags } from '../flags/pool.js';
import { printJson } from '../terminal/print.js';
import { poolSettings, untilStopped } from './devices.js';

type ServeFlags = PoolFlags & ServeOptions & { idleTimeout: number };

export async function runServe(flags: ServeFlags, context: Context): Promise<void> {
  const { reporter, signal } = context;
  reporter.neverFallSilent();
  const serving = serve({
    ...flags,
    idleSeconds: flags.idleTimeout,
    settings: poolSettings(flags, context),
    signal,
    notify: reporter.notify,
    say: (message) => reporter.say(message),
    onListening: (outlets) =>
      flags.json ? printJson({ outlets }) : reporter.say(`Serving ${outlets.join(', ')}`),
  });
  await untilStopped(serving, context);
}
