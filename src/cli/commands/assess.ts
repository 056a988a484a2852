import type { Command } from 'commander';
import { GetrndError } from '../../support/errors.js';
import { examples, integer } from '../flags/arguments.js';
import type { Context, DefineCommand } from '../context.js';
import { addSubjectFlags, type SubjectFlags } from '../flags/subject.js';

type AssessFlags = SubjectFlags & { bitsPerSample?: number };

export const defineAssess: DefineCommand = (program, context) => {
  addSubjectFlags(program.command('assess'))
    .description('estimate min-entropy as NIST SP 800-90B does, from up to 10 million samples')
    .option(
      '--bits-per-sample <n>',
      '1 to 8 (default: the width of the largest sample)',
      integer('--bits-per-sample'),
    )
    .addHelpText(
      'after',
      examples(
        'getrnd assess samples.bin',
        'getrnd assess -d 0 --source noise1 --report noise1.html',
        'getrnd assess --input-format packed --bit-order lsb bits.bin',
      ),
    )
    .action((file: string | undefined, _: unknown, command: Command) =>
      assess(file, command.optsWithGlobals(), context),
    );
};

async function assess(
  file: string | undefined,
  flags: AssessFlags,
  context: Context,
): Promise<void> {
  const { ADVISED_SAMPLES, MOST_SAMPLES, tooManySamples } =
    await import('../../analysis/assess-entropy.js');
  const { judgeClaim } = await import('../../analysis/claim-support.js');
  const { histogramOf } = await import('../../analysis/histogram.js');
  const { EMULATED_NOTE, linesOf, viewOfAssessment } = await import('../views/analysis.js');
  const { lineOfReading, newsOf } = await import('../views/reading.js');
  const { printJson, printLines } = await import('../terminal/print.js');
  const { assessWithProgress, planReport } = await import('./judging/report-file.js');
  const { watched, withSubject } = await import('./judging/subject.js');
  const writeReport = flags.report === undefined ? undefined : planReport(flags.report, context);
  const kept: Uint8Array[] = [];
  const { name, device, reading } = await withSubject(
    file,
    flags,
    { wants: 'samples' },
    context,
    async (subject) => {
      let count = 0;
      for await (const chunk of watched(subject, context, kept, MOST_SAMPLES)) {
        count += chunk.length;
        if (Math.max(count, subject.size ?? 0) > MOST_SAMPLES) throw tooManySamples();
      }
      return subject;
    },
  );
  const samples = Buffer.concat(kept.splice(0));
  const counts = histogramOf(samples);
  if (device && samples.length > 1 && counts.includes(samples.length)) {
    throw new GetrndError('health-test', `${name} sends a single symbol: it gives no entropy`);
  }

  const assessment = await assessWithProgress(samples, flags.bitsPerSample, context);
  if (samples.length < ADVISED_SAMPLES) {
    const message = `${samples.length.toLocaleString('en')} samples are fewer than the million that SP 800-90B asks for`;
    context.reporter.notify({ kind: 'warning', message });
  }
  const claim = device?.hasClaim
    ? judgeClaim(assessment, counts, device.settings.minEntropy)
    : undefined;
  const title = device ? `${name}, source ${device.settings.source}` : name;
  const view = viewOfAssessment(title, assessment, claim);
  if (device?.emulated) view.notes.push(EMULATED_NOTE);
  await (flags.json
    ? printJson({
        ...assessment,
        input: newsOf(reading, flags.inputFormat),
        ...(device && { claim, emulated: device.emulated }),
      })
    : printLines(linesOf(view)));
  if (reading) view.notes.push(`${lineOfReading(name, reading, 'samples')}.`);
  const { bitsPerSample } = assessment;
  const histograms = [
    { title: 'Histogram', counts: [...counts.subarray(0, 2 ** bitsPerSample)], isEven: false },
  ];
  await writeReport?.({ ...view, histograms, sample: samples, bitsPerSample }, { estimate: false });
  if (claim?.supported === false) {
    throw new GetrndError(
      'health-test',
      `${name} does not support the claim of H = ${claim.minEntropy}`,
      'If a second run agrees, claim less with --min-entropy.',
    );
  }
}
