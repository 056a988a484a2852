import type { SerialPort } from 'serialport';
import type { Receiver } from './polled-input.js';

export type BindingPort = Awaited<ReturnType<typeof SerialPort.binding.open>>;

export interface SerialEvents extends Receiver {
  /** How many more bytes a read is waiting for. */
  missing: () => number;
  lost: (cause?: unknown) => void;
}

export interface SerialIo {
  write(bytes: Uint8Array): undefined | Promise<void>;
  /** Wraps each read of the transport, to keep the event loop awake until it settles. */
  attend?<T>(reading: Promise<T>): Promise<T>;
  stop?(): void;
}

/** Moves bytes on a port that serialport's binding has opened, set up and locked. */
export type StartSerialIo = (port: BindingPort, path: string, events: SerialEvents) => SerialIo;
