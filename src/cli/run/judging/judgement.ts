import { aboutOf, describeAbout, type About } from '../../views/about.js';
import { linesOf, type View } from '../../views/analysis.js';
import { EMULATED_NOTE } from '../../views/device.js';
import { hasNews, lineOfReading } from '../../views/reading.js';
import type { SubjectFlags } from '../../flags/subject.js';
import type { Need, Subject } from './subject.js';

/** What a command has found, before it says where the bytes came from. */
export interface Result {
  json: object;
  view: View;
  /** Lines that the terminal shows in place of the view's tables. */
  figures?: string[] | undefined;
}

/** A result in each of its forms. */
export interface Judgement {
  json: object;
  lines: string[];
  /** For the report. `showsValues` is whether it may give the bytes away. */
  page: View & { showsValues: boolean };
}

/** Where the judged bytes came from. */
export type JudgedSubject = Omit<Subject, 'chunks'>;

export function aboutSubject({ device, trial, hash }: JudgedSubject): About {
  const sha256 = hash?.copy().digest('hex');
  if (device === undefined) return aboutOf([], { sha256 });
  const { source, conditioner } = device.settings;
  const applied = [
    ...(device.source.treatment?.conditioners ?? []),
    ...(trial ? [conditioner] : []),
  ];
  const names = applied.filter((name) => name !== 'none').join('+');
  return aboutOf([device.info], { sha256, source, conditioner: names || 'none' });
}

/** Adds to a result what was read, and how. */
export function judgementOf(
  subject: JudgedSubject,
  flags: SubjectFlags,
  { json, view, figures }: Result,
  unit: Need['wants'],
): Judgement {
  const { name, device, reading } = subject;
  const about = aboutSubject(subject);
  const notes = [...view.notes, ...(device?.info.emulated ? [EMULATED_NOTE] : [])];
  const howRead = reading ? [`${lineOfReading(name, reading, unit)}.`] : [];
  // The JSON leaves out a reading that only repeats what --input-format said.
  const input = reading && (!flags.inputFormat || hasNews(reading)) ? reading : undefined;
  // A device's bytes go to nobody, but a file may be a key.
  const showsValues = flags.bitmap === true || device !== undefined;
  return {
    json: { ...json, input, emulated: device?.info.emulated, about },
    lines: linesOf({ ...view, notes }, figures),
    page: { ...view, notes: [...notes, ...howRead, ...describeAbout(about)], showsValues },
  };
}
