import type { Claim, SourceName } from '../../entropy/sources.js';
import type { Identity } from '../driver.js';
import type { Line } from '../line.js';

/** A state of a device, in which it streams one or more of its sources. */
export interface Mode {
  enter(line: Line): Promise<void>;
  /** Is run when bytes are wanted again after a pause. */
  refresh?(line: Line): Promise<void>;
  /** Leaves the device as other programs expect it. */
  leave?(line: Line): Promise<void>;
  /** Does the same without the event loop, when the process exits with the device still open. */
  leaveSync?(line: Line): void;
}

/** Turns the next bytes into samples, or returns undefined if they are garbled. It takes ownership of `bytes`. */
export type Decode = (bytes: Uint8Array) => Uint8Array | undefined;

/** Is told of each line or word that a decoder has used, or has dropped because it does not fit. */
export type OnDecoded = (doesFit: boolean, samplesBeforeInChunk: number) => void;

export interface StreamSpec extends Claim {
  mode?: Mode;
  /** With no decoder, each byte is a sample. */
  createDecoder?: (onDecoded: OnDecoded) => Decode;
  /** Names what the decoder drops, in the plural. */
  misfits?: string;
  /** The bytes on the wire for each sample. Default 1. */
  width?: number;
  /** Whether a bit may be almost constant in healthy samples, as on a home-made board. */
  mayBeNarrow?: boolean;
  /** How many samples to throw away at each connection. */
  skip?: number;
  /** Whether to use the bytes that came between the opening and the first read. */
  keepsStart?: boolean;
}

/** A generator that takes no requests, and only streams. */
export interface StreamGenerator {
  /** As in `-d NAME:PORT` and `-d emulator:NAME`. */
  name: string;
  model: string;
  /** The model that each pair of USB ids stands for. */
  usb?: Record<string, string>;
  /** The Linux module that makes its device node, if that is no serial port. */
  kernelModule?: string;
  /** The rate on the wire, before any decoding. */
  bytesPerSecond: number;
  sources: Partial<Record<SourceName, StreamSpec>>;
  /** Tells the user what the health tests cannot see on this device. */
  note?: string;
  /** Why its bytes may not be from hardware at all. */
  doubt?: string;
  /** A lesser reason to doubt that it is hardware. It gives a warning, but does not mark the device as emulated. */
  caution?: string;
  /** The file name of the maker's udev rule, if that rule hands the unit to the maker's own daemon. */
  makersRule?: string;
  identify?(line: Line): Partial<Identity> | Promise<Partial<Identity>>;
  /** Is run after each read. It throws if the bytes may be another generator's. */
  checkUnchanged?(): void;
}

/** The claim for every streaming generator. It is low to be safe, which also keeps the start-up test short. */
export const CAUTIOUS: Claim = {
  minEntropy: 4,
  conditioner: 'full-entropy',
  isBiased: true,
  visiblyBiased: true,
};

export const WHITENING_HIDES =
  "the health tests cannot see behind the device's own whitening, which can hide a dead noise source";
