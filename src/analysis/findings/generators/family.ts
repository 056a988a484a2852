import type { Finding } from '../finding.js';

/** The family of a generator, and the figures in its name. */
export type GeneratorFamily = { name: string } & Pick<Finding, 'stateBits' | 'lagsBits'>;
