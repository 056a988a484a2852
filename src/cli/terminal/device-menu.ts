import { createInterface } from 'node:readline';
import { hasCode } from '../../support/errors.js';
import type { Device } from '../../api/types.js';
import type { Profiles } from '../../devices/profiles.js';
import { integer } from '../flags/arguments.js';
import type { Context } from '../context.js';
import { print, printLines } from './print.js';
import { describeInfo, describeNewProfile } from '../views/device.js';
import { describeDiagnosis, throwIfDiagnosisFailed } from '../views/diagnosis.js';

/** Offers a menu like a TL's console, for a SwiftRNG, which has none of its own. */
export async function runMenu(
  device: Device,
  profiles: Profiles,
  { reporter, signal }: Context,
): Promise<void> {
  let failedDiagnosis: Awaited<ReturnType<Device['diagnose']>> | undefined;
  const diagnose = async (sweep: boolean): Promise<string[]> => {
    const diagnosis = await device.diagnose({ sweep, signal });
    if (diagnosis.verdict === 'fail') failedDiagnosis = diagnosis;
    return describeDiagnosis(diagnosis);
  };
  const jobs = [
    {
      title: 'Model, version and serial number',
      run: () => Promise.resolve(describeInfo(device.info)),
    },
    {
      title: 'Set the power profile',
      async run() {
        const answer = await ask('Profile, 0 (slowest) to 9: ');
        if (answer === undefined) return [];
        const profile = integer('the profile')(answer);
        await device.setProfile(profile);
        return [describeNewProfile(profiles, profile)];
      },
    },
    { title: 'Self-test, frequency reports and statistical tests', run: () => diagnose(false) },
    { title: 'The same, and time each power profile', run: () => diagnose(true) },
  ];
  const menu = jobs.map(({ title }, index) => `${index + 1}  ${title}`);

  // With `terminal: false`, readline does not enter raw mode, which a kill would leave set.
  const input = createInterface({ input: process.stdin, terminal: false, signal });
  const lines = input[Symbol.asyncIterator]();
  const ask = async (question: string): Promise<string | undefined> => {
    await print(question);
    const line = await lines.next();
    signal.throwIfAborted();
    return line.done ? undefined : line.value.trim();
  };
  try {
    for (;;) {
      await printLines(['', ...menu, 'q  Quit']);
      const choice = await ask('Choice: ');
      if (choice === undefined || ['q', '0', '\x1d'].includes(choice.toLowerCase())) break;
      try {
        const job = jobs[Number(choice) - 1];
        await printLines(job ? await job.run() : [`"${choice}" is not on the menu.`]);
      } catch (error) {
        if (!hasCode(error, 'usage', 'unsupported')) throw error;
        reporter.error(error.message, error.hint);
      }
    }
  } finally {
    input.close();
    process.stdin.destroy();
  }
  if (failedDiagnosis !== undefined) throwIfDiagnosisFailed(failedDiagnosis);
}
