import type { StreamGenerator } from './generator.js';
import { chaosKey } from './hwrng.js';
import { oneRng } from './onerng.js';
import { trueRng } from './truerng.js';
import { trueRngPro } from './truerngpro.js';

/** Other makers' USB generators. Discovery, `-d NAME:PORT` and the udev rules all follow this list. */
export const USB_GENERATORS: StreamGenerator[] = [chaosKey, trueRng, trueRngPro, oneRng];
