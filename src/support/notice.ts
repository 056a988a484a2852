/** Something to tell the user that does not end the job. It never holds random bytes. */
export interface Notice {
  kind: 'emulator' | 'warning' | 'alarm' | 'retry' | 'trace';
  message: string;
}

export type Notify = (notice: Notice) => void;

/** With no listener, what must not go unseen still reaches stderr. */
export const notifyProcess: Notify = ({ kind, message }) => {
  if (kind !== 'trace' && kind !== 'retry') process.emitWarning(message, 'GetrndWarning');
};

/** `lead` is a name and its verb: "/dev/pts/3 is". */
export function emulatorNotice(lead: string): Notice {
  return {
    kind: 'emulator',
    message: `${lead} an emulator: its bytes are not from hardware. Make no keys from them.`,
  };
}

/** Calls a user's listener, which may throw or give a promise that rejects. */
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
