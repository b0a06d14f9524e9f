// Writes quantities for people, in forms that a scenario accepts too.

const UNITS = {
  time: [[1e-9, 'ns'], [1e-6, 'µs'], [1e-3, 'ms'], [1, 's']],
  bandwidth: [[1, 'bit/s'], [1e3, 'kbit/s'], [1e6, 'Mbit/s'], [1e9, 'Gbit/s']],
  rate: [[1, '/s']],
  probability: [[0.01, '%']],
};

// Returns the size and the name of the unit that suits the value.
export function unitFor(kind, value) {
  const units = UNITS[kind] ?? [[1, '']];
  return units.findLast(([size]) => size <= (value || 1e-3) * 1.0005) ?? units[0];
}

export function rounded(value, digits = 3) {
  return Number(value.toPrecision(digits));
}

export function quantity(kind, value, digits = 3) {
  if (kind === 'count') return String(Math.round(value));
  if (kind === 'tiny') return value > 0 ? value.toExponential(1) : '0';
  const [size, name] = unitFor(kind, value);
  return rounded(value / size, digits) + (/^[a-zµ]/i.test(name) ? ' ' : '') + name;
}

// Text always goes in as text, so that a name in a scenario is never taken for markup.
export function element(tag, attributes = {}, text = '') {
  const isSvg = ['svg', 'g', 'path', 'rect', 'text'].includes(tag);
  const made = isSvg ? document.createElementNS('http://www.w3.org/2000/svg', tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.textContent = text;
  return made;
}
