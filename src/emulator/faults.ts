import { usageError } from '../support/errors.js';

/** Faults that hit one data reply, by default the second. */
export const ONE_TIME_FAULTS = [
  'lost-byte',
  'extra-byte',
  'skipped-reply',
  'late-reply',
  'bad-status',
  'alarm',
  'replayed-reply',
  'unplug',
] as const;

/** Faults that last from power-up, or from a given data reply on. */
export const LASTING_FAULTS = [
  'ragged',
  'overrun',
  'silence',
  'garbled',
  'lasting-bad-status',
  'frequent-bad-status',
  'constant',
  'biased',
  'stuck-bit',
  'counter',
  'looping-packet',
  'uneven',
  'drift',
  'hum',
  'doubled-words',
  'overlapping-samples',
  'echo',
  'far-echo',
  'few-values',
  'half-a-bit-short',
  'dead-noise1',
  'dead-noise2',
  'bad-shuffle',
  'stuck-mode',
] as const;

export const START_FAULTS = ['old-reply', 'slow-start'] as const;

export type FaultName =
  | (typeof ONE_TIME_FAULTS)[number]
  | (typeof LASTING_FAULTS)[number]
  | (typeof START_FAULTS)[number];

export interface ScheduledFault {
  name: FaultName;
  /** Data replies count from 1; 0 is power-up. */
  first: number;
  last: number;
}

/** Parses `NAME` or `NAME@REPLY`. */
export function parseFault(text: string): ScheduledFault {
  const [, name, reply] = /^([a-z\d-]+)(?:@([1-9]\d{0,14}))?$/.exec(text) ?? [];
  const among = (names: readonly FaultName[]): FaultName | undefined =>
    names.find((known) => known === name);
  const once = among(ONE_TIME_FAULTS);
  if (once) return { name: once, first: Number(reply ?? 2), last: Number(reply ?? 2) };
  const lasting = among(LASTING_FAULTS) ?? (reply === undefined ? among(START_FAULTS) : undefined);
  if (lasting) return { name: lasting, first: Number(reply ?? 0), last: Infinity };
  const scheduled = [...ONE_TIME_FAULTS, ...LASTING_FAULTS].join(', ');
  const hint = `Choose ${START_FAULTS.join(', ')}, or with an optional @REPLY: ${scheduled}.`;
  throw usageError(`there is no fault "${text}"`, hint);
}

export function faultsAt(schedule: ScheduledFault[], reply: number): Set<FaultName> {
  const due = schedule.filter(({ first, last }) => reply >= first && reply <= last);
  return new Set(due.map(({ name }) => name));
}
