import { ADVISED_SAMPLES } from '../../analysis/estimators/samples.js';
import type { GlobalFlags } from '../command.js';
import type { Context } from '../context.js';
import { show } from '../terminal/print.js';
import { aboutOf, describeAbout } from '../views/about.js';
import {
  describeDiagnosis,
  reportOfDiagnosis,
  throwIfDiagnosisFailed,
} from '../views/diagnosis.js';
import { deviceOptions, withDevice } from './devices.js';
import { planReport, type ReportFlags } from './judging/report-file.js';

type DiagnoseFlags = GlobalFlags & ReportFlags & { bytes?: number; sweep?: boolean };

export async function runDiagnose(flags: DiagnoseFlags, context: Context): Promise<void> {
  const { bytes, sweep } = flags;
  const options = {
    ...deviceOptions(flags, context),
    onlyDevice: sweep,
    condition: 'auto',
  } as const;
  const writeReport = await planReport(flags, context);
  const replies: Uint8Array[] = [];
  const onSample = (reply: Uint8Array): void => {
    if (replies.length * reply.length < ADVISED_SAMPLES) replies.push(reply);
  };
  const job = { bytes, sweep, onSample, signal: context.signal };
  const diagnosis = await withDevice(options, (device) => device.diagnose(job));
  const about = aboutOf([diagnosis.device], { source: 'combined', conditioner: 'none' });
  await show(flags, { ...diagnosis, about }, describeDiagnosis(diagnosis));
  const report = reportOfDiagnosis(diagnosis, Buffer.concat(replies));
  report.notes.push(...describeAbout(about));
  await writeReport?.(report, { estimate: true, claim: diagnosis.margin?.claim });
  throwIfDiagnosisFailed(diagnosis);
}
