export const INPUT_FORMATS = ['bin', 'hex', 'base64', 'decimal', 'bits', 'packed'] as const;

export type InputFormat = (typeof INPUT_FORMATS)[number];
export type TextFormat = Exclude<InputFormat, 'bin' | 'packed'>;
export type BitOrder = 'msb' | 'lsb';
