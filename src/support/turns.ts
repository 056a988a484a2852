/** Lets jobs use something one at a time, in the order in which they enter. */
export class Turns {
  #isTaken = false;
  readonly #waiting: (() => void)[] = [];

  /** Gives a promise only if the job must wait, as one that reads would make it for every reply. */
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
