// The slider that picks a time.

/**
 * What a load case has at one time.
 * @typedef {{time: number | null, column: number, pins: PinFacts[]}} Stop
 */

class Timeline {
  /** @param {() => void} onChange */
  constructor(onChange) {
    /** @type {Stop[]} */
    this.stops = [];
    this.onChange = onChange;
    input("time").addEventListener("input", () => this.choose(input("time").valueAsNumber));
  }

  /**
   * Takes the times of another load case, and stays as near to the present one as it can.
   * @param {Stop[]} stops
   */
  follow(stops) {
    const time = this.stops.length > 0 ? this.stop().time : null;
    this.stops = stops;
    element("timeline").hidden = stops.length < 2;
    input("time").max = String(stops.length - 1);
    this.place(time === null ? stops.length - 1 : this.nearest(time));
  }

  stop() {
    return this.stops[input("time").valueAsNumber];
  }

  /** The present time in words, or nothing for a steady state. */
  label() {
    const { time } = this.stop();
    return time === null ? "" : `${brief(time, 4)} s`;
  }

  /** @param {number} time */
  nearest(time) {
    const distances = this.stops.map((stop) => Math.abs((stop.time ?? 0) - time));
    return distances.indexOf(Math.min(...distances));
  }

  /** @param {number} index */
  choose(index) {
    this.place(index);
    this.onChange();
  }

  /** @param {number} index */
  place(index) {
    input("time").value = String(index);
    element("time-label").textContent = this.label();
    const { time } = this.stop();
    for (const row of elements("[data-time]")) row.classList.toggle("chosen", Number(row.dataset.time) === time);
  }
}
