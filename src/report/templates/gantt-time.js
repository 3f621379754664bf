// How times read, and where they lie on the screen. It follows gantt/_time_axis.py, which does the same for figures.
const DAY = 86400;
const FIRST_MONDAY = 4 * DAY;
const PIXELS_A_TICK = 76;
const LONGEST_CLOSURE_WITH_TICK = 2 * 3600;
const { clock } = plan;
const tidy = (number) => String(Number(number.toPrecision(15)));
const dateAt = (time) => new Date(Math.round((clock.start + time * clock.unit) * 1000));
const hoursOf = (date) => date.toISOString().slice(-13, -5).replace(/:00$/, "");

function dayOf(date) {
  const [weekday, day, month] = date.toUTCString().split(/,? /);
  return `${weekday} ${Number(day)} ${month}`;
}

function momentText(time, isEnd = false) {
  if (!clock) return tidy(time);
  const isMidnight = isEnd && hoursOf(dateAt(time)) === "00:00";
  const date = dateAt(isMidnight ? time - DAY / clock.unit : time);
  const year = date.getUTCFullYear() === dateAt(0).getUTCFullYear() ? "" : ` ${date.getUTCFullYear()}`;
  return `${dayOf(date)}${year} ${isMidnight ? "24:00" : hoursOf(date)}`;
}

function spanText(start, end) {
  const [from, to] = [momentText(start), momentText(end, true)];
  const day = from.slice(0, from.lastIndexOf(" ") + 1);
  return `${from} to ${day && to.startsWith(day) ? to.slice(day.length) : to}`;
}

function durationText(length) {
  if (!clock) return tidy(length);
  if (clock.unit === DAY) return `${tidy(length)} d`;
  const seconds = Math.round(length * clock.unit * 1000) / 1000;
  const parts = { h: Math.floor(seconds / 3600), min: Math.floor(seconds / 60) % 60, s: Number((seconds % 60).toFixed(3)) };
  return Object.keys(parts).filter((unit) => parts[unit]).map((unit) => `${parts[unit]} ${unit}`).join(" ") || "0 s";
}

function along(value, known, wanted) {
  const next = bisect(known, (knot) => knot > value);
  if (next === 0 || next === known.length) return next ? value - known.at(-1) + wanted.at(-1) : value;
  return wanted[next - 1] + ((value - known[next - 1]) * (wanted[next] - wanted[next - 1])) / (known[next] - known[next - 1]);
}

// A window `width` pixels wide on an axis of `length` pixels, whose time 0 lies at `origin` in the window.
// Without `knots` it is to scale.
class Scale {
  constructor(knots, length, origin, width) {
    const whole = [0, plan.axis.end];
    [this.times, this.positions] = knots ?? [whole, whole];
    Object.assign(this, { origin, width, pixels: length / this.positions.at(-1) });
    [this.from, this.to] = [Math.max(0, this.timeAt(0)), Math.min(this.timeAt(width), plan.axis.end)];
  }

  x(time) {
    return this.origin + along(time, this.times, this.positions) * this.pixels;
  }

  timeAt(x) {
    return along((x - this.origin) / this.pixels, this.positions, this.times);
  }

  ticks() {
    return clock ? this.#clockTicks() : this.#numberTicks();
  }

  #numberTicks() {
    const rough = Math.max(PIXELS_A_TICK, 9 * tidy(plan.axis.end).length + 20) / this.pixels;
    const power = 10 ** Math.floor(Math.log10(rough));
    const step = [1, 2, 5, 10].find((factor) => factor * power >= rough) * power;
    const ticks = [];
    for (let index = Math.ceil(this.from / step); index * step <= this.to; index++) {
      ticks.push({ x: this.x(index * step), label: tidy(index * step), date: "" });
    }
    return ticks;
  }

  // A round time in closed hours moves to their end. Of two ticks that are too near, a day's first has priority.
  #clockTicks() {
    const steps = plan.axis.tickSteps;
    const step = steps.find((seconds) => (seconds / clock.unit) * this.pixels >= PIXELS_A_TICK) ?? steps.at(-1);
    const roundTime = (count) => (count * step + FIRST_MONDAY - clock.start) / clock.unit;
    const countAt = (time) => (time * clock.unit + clock.start - FIRST_MONDAY) / step;
    const kept = [];
    for (let count = this.from ? Math.ceil(countAt(this.from)) : Math.floor(countAt(0)); roundTime(count) <= this.to; count++) {
      let time = Math.max(0, roundTime(count));
      const next = bisect(this.times, (knot) => knot > time);
      if (next % 2 === 0 && (this.times[next] - this.times[next - 1]) * clock.unit > LONGEST_CLOSURE_WITH_TICK) {
        time = this.times[next];
        count = Math.max(count, Math.floor(countAt(time)));
      }
      const [x, moment, last] = [this.x(time), dateAt(time), kept.at(-1)];
      const opensDay = !last || dayOf(last.moment) !== dayOf(moment);
      if (last && x - last.x < PIXELS_A_TICK - 0.1) {
        if (!opensDay || (last.opensDay && !last.isFirst)) continue;
        kept.pop();
      }
      kept.push({ x, moment, opensDay, isFirst: !last });
    }
    return kept.map(({ x, moment, opensDay }, index) => {
      if (step < DAY) return { x, label: hoursOf(moment), date: opensDay ? dayOf(moment) : "" };
      const year = moment.getUTCFullYear();
      return { x, label: dayOf(moment), date: year === kept[index - 1]?.moment.getUTCFullYear() ? "" : String(year) };
    });
  }
}
