import type { Command } from 'commander';
import { GetrndError } from '../../support/errors.js';
import { addClientFlags, conditionOption, examples } from '../flags/arguments.js';
import type { Context, DefineCommand } from '../context.js';
import { addSubjectFlags, type SubjectFlags } from '../flags/subject.js';

export const defineTest: DefineCommand = (program, context) => {
  addClientFlags(addSubjectFlags(program.command('test')).addOption(conditionOption()))
    .description("judge bytes by ENT's figures and the FIPS 140-2 tests")
    .addHelpText(
      'after',
      examples(
        'getrnd test file.bin',
        'getrnd test -d 0 -n 10MB --condition none --report test.html',
        'getrnd test --input-format hex bytes.txt',
      ),
    )
    .action((file: string | undefined, _: unknown, command: Command) =>
      test(file, command.optsWithGlobals(), context),
    );
};

async function test(
  file: string | undefined,
  flags: SubjectFlags,
  context: Context,
): Promise<void> {
  const { ADVISED_SAMPLES } = await import('../../analysis/assess-entropy.js');
  const { testRandomness } = await import('../../analysis/test-randomness.js');
  const { EMULATED_NOTE, linesOf, viewOfTest } = await import('../views/analysis.js');
  const { printJson, printLines } = await import('../terminal/print.js');
  const { planReport } = await import('./judging/report-file.js');
  const { watched, withSubject } = await import('./judging/subject.js');
  const writeReport = flags.report === undefined ? undefined : planReport(flags.report, context);
  const kept: Uint8Array[] = [];
  const [{ name, device }, result] = await withSubject(
    file,
    flags,
    'bytes',
    context,
    async (subject) => {
      return [
        subject,
        await testRandomness(watched(subject, context, kept, writeReport ? ADVISED_SAMPLES : 0)),
      ] as const;
    },
  );

  const view = viewOfTest(name, result);
  if (device?.emulated) view.notes.push(EMULATED_NOTE);
  if (device && device.settings.conditioner !== 'none') {
    view.notes.push(
      `The bytes went through ${device.settings.conditioner}, which hides a source's faults; --condition none shows them.`,
    );
  }
  const { histogram, ...figures } = result;
  await (flags.json
    ? printJson({ ...figures, ...(device && { emulated: device.emulated }) })
    : printLines(linesOf(view)));
  const histograms = [{ title: 'Histogram', counts: histogram }];
  await writeReport?.(
    { ...view, histograms, sample: Buffer.concat(kept), bitsPerSample: 8 },
    { estimate: true },
  );
  if (result.verdict === 'fail')
    throw new GetrndError('health-test', `${name} failed: ${result.failed.join(', ')}`);
}
