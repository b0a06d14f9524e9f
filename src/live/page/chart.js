// A line chart over model time, which is drawn again for each frame.

import { element, rounded, unitFor } from './format.js';

// The smallest of 1, 2 and 5 times a power of ten that is not below the value.
function roundStep(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= value * 0.999);
}

function ticks(from, to, step) {
  const values = [];
  for (let i = Math.ceil(from / step - 1e-9); i * step <= to + step * 1e-9 && values.length < 20; i++) values.push(i * step);
  return values;
}

export class Chart {
  // `keys` maps the class of each line to its name in the legend.
  constructor(parent, title, keys) {
    this.title = title;
    this.heading = element('strong');
    this.svg = element('svg', { role: 'img' });
    this.keys = Object.entries(keys).map(([style, name]) => [style, element('span', { class: `key ${style}` }, name)]);
    const caption = element('figcaption');
    caption.append(this.heading, ...this.keys.map(([, key]) => key));
    const figure = element('figure', { class: 'chart' });
    figure.append(caption, this.svg);
    parent.append(figure);
    this.top = 0;
  }

  // Each point has a `time`, and a value or null for each line. `low` and `high` give the band of the class `interval`.
  draw({ points, from, to, kind, changes = [], least }) {
    const { width, height } = this.svg.getBoundingClientRect();
    const em = parseFloat(getComputedStyle(this.svg).fontSize);
    const [left, right, upper, lower] = [3.2 * em, width - em, 0.6 * em, height - 1.6 * em];
    const step = this.fitAxis(points, least);
    const x = (time) => (left + (right - left) * (time - from) / (to - from)).toFixed(1);
    const y = (value) => (lower - (lower - upper) * Math.min(value / this.top, 1.02)).toFixed(1);
    const [size, unit] = unitFor(kind, this.top);
    const [timeSize, timeUnit] = unitFor('time', to);
    const parts = [];
    let grid = '';
    for (const value of ticks(0, this.top, step)) {
      grid += `M${left} ${y(value)}H${right}`;
      parts.push(element('text', { x: left - 5, y: y(value), dy: '.35em', 'text-anchor': 'end' }, rounded(value / size, 4)));
    }
    for (const time of ticks(from, to, roundStep((to - from) * 6 * em / (right - left)))) {
      parts.push(element('text', { x: x(time), y: lower + 1.25 * em, 'text-anchor': 'middle' }, `${rounded(time / timeSize, 10)} ${timeUnit}`));
    }
    parts.push(element('path', { class: 'grid', d: grid }));
    parts.push(element('path', { class: 'change', d: changes.map((time) => `M${x(time)} ${upper}V${lower}`).join('') }));
    for (const [style, key] of this.keys.toReversed()) {
      const d = style === 'interval' ? band(points, x, y) : line(points, style, x, y);
      if (points.length > 0) key.hidden = d === '';
      parts.push(element('path', { class: style, d }));
    }
    this.heading.textContent = unit ? `${this.title} (${unit === '/s' ? 'packets/s' : unit})` : this.title;
    const last = points.findLast((point) => point.measured !== null);
    this.svg.setAttribute('aria-label', this.heading.textContent + (last ? `, now ${rounded(last.measured / size)}` : ''));
    this.svg.replaceChildren(...parts);
  }

  // The axis shrinks only once the data use less than a third of it, so that it does not jump with every frame.
  fitAxis(points, least) {
    const highest = (style) => Math.max(0, ...points.map((point) => point[style] ?? 0));
    const measured = highest('measured');
    // A line far above the measurements would flatten them, so it is left at the top edge.
    const others = Math.min(Math.max(highest('theory'), highest('capacity'), points.at(-1)?.high ?? 0), 30 * measured || Infinity);
    const needed = 1.05 * Math.max(measured, others) || least;
    if (needed > this.top || needed < this.top / 3) this.top = Math.ceil(needed / roundStep(needed / 4)) * roundStep(needed / 4);
    return roundStep(this.top / 5);
  }
}

function line(points, style, x, y) {
  let path = '';
  let isJoined = false;
  for (const point of points) {
    const isKnown = Number.isFinite(point[style]);
    if (isKnown) path += `${isJoined ? 'L' : 'M'}${x(point.time)} ${y(point[style])}${isJoined ? '' : 'h1'}`;
    // A stretch without packets has no measurement, but the line goes on after it.
    if (isKnown || style !== 'measured') isJoined = isKnown;
  }
  return path;
}

function band(points, x, y) {
  const known = points.filter((point) => Number.isFinite(point.low) && Number.isFinite(point.high));
  const edge = [...known.map((point) => `${x(point.time)} ${y(point.high)}`), ...known.toReversed().map((point) => `${x(point.time)} ${y(point.low)}`)];
  return known.length > 1 ? `M${edge.join('L')}z` : '';
}
