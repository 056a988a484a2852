import { emulateOnStdio } from '../../emulator/on-streams.js';
import { resolveEmulatorSettings, type EmulatorFlags } from '../../emulator/settings.js';
import { leadsToOutput } from '../../output/target.js';
import type { Context } from '../context.js';

export async function runEmulate(
  flags: EmulatorFlags,
  { reporter, signal }: Context,
  model: string,
): Promise<void> {
  if (leadsToOutput(2, undefined)) reporter.leaveStderr();
  await emulateOnStdio(resolveEmulatorSettings(model, flags), reporter.notify, signal);
  process.stdin.destroy();
}
