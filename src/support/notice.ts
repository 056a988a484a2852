/** Something to tell the user that does not end the job. It never holds random bytes. */
export interface Notice {
  kind: 'emulator' | 'warning' | 'alarm' | 'retry' | 'trace';
  message: string;
}

export type Notify = (notice: Notice) => void;

/** The default listener: emits important notices as process warnings, so that they reach stderr. */
export const notifyProcess: Notify = ({ kind, message }) => {
  if (kind !== 'trace' && kind !== 'retry') process.emitWarning(message, 'GetrndWarning');
};

/** Warns of an emulator. `lead` is the sentence's subject and verb, such as "/dev/pts/3 is". */
export function emulatorNotice(lead: string): Notice {
  return {
    kind: 'emulator',
    message: `${lead} an emulator: its bytes are not from hardware. Make no keys from them.`,
  };
}

/** Wraps a user's listener, so that what it throws or rejects with goes to `onError`. */
export function guarded(
  listener: (notice: Notice) => unknown,
  onError: (error: Error) => void,
): Notify {
  const report = (thrown: unknown): void =>
    onError(thrown instanceof Object ? (thrown as Error) : new Error(String(thrown)));
  return (notice) => {
    try {
      const result = listener(notice);
      if (result instanceof Promise) result.catch(report);
    } catch (thrown) {
      report(thrown);
    }
  };
}
