/** The functions of assembly/ that the analysis calls. */
export interface AnalysisFunctions {
  fourierPass(
    from: number,
    to: number,
    roots: number,
    length: number,
    radix: number,
    stride: number,
  ): void;
  addPowerSpectra(bytes: number, points: number, roots: number, power: number, bits: number): void;
  onesByPlace(length: number, rowBytes: number): void;
  differingBits(length: number): number;
  winnow(windows: number): number;
  fipsTally(): void;
  masseyStep(current: number, earlier: number, rows: number, slack: number): void;
}
