/** A mutex that admits jobs in the order in which they arrive. */
export class Turns {
  #isTaken = false;
  readonly #waiting: (() => void)[] = [];

  /** Returns a promise only if the caller must wait, which saves allocating one for every reply. */
  enter(): Promise<void> | undefined {
    if (this.#isTaken) return new Promise((resolve) => this.#waiting.push(resolve));
    this.#isTaken = true;
    return undefined;
  }

  leave(): void {
    this.#isTaken = this.#waiting.length > 0;
    this.#waiting.shift()?.();
  }
}
