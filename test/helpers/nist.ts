import { join, resolve } from 'node:path';

if (!process.env.NIST_SAMPLES) {
  throw new Error("Set NIST_SAMPLES to the folder with NIST's SP 800-90B sample files.");
}
export const NIST_FOLDER = resolve(process.env.NIST_SAMPLES);
export const nistFile = (name: string) => join(NIST_FOLDER, name);
