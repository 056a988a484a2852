/** One row's p-values, kept outside the JavaScript heap. Short streams leave most rows with none. */
export class PValues {
  #values = new Float64Array(0);
  #count = 0;

  /** Adds a stream's p-value, which is NaN if the test does not apply. */
  add(p: number): void {
    const at = this.#count;
    this.#count++;
    if (Number.isNaN(p)) return;
    if (at >= this.#values.length) {
      const larger = new Float64Array(2 * this.#count).fill(NaN);
      larger.set(this.#values);
      this.#values = larger;
    }
    this.#values[at] = p;
  }

  toArray(): (number | null)[] {
    const all = Array<number | null>(this.#count).fill(null);
    this.#values.forEach((p, at) => {
      if (!Number.isNaN(p)) all[at] = p;
    });
    return all;
  }
}
