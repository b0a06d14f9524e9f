// The sliders, fields and buttons that change the run.

import { element, quantity, rounded } from './format.js';

const POSITIONS = 200;
// A slider sends its value once it has rested this long, since each value begins a phase.
const REST_MILLISECONDS = 250;

const logarithmic = (low, high) => ({ toValue: (share) => low * (high / low) ** share, toShare: (value) => Math.log(value / low) / Math.log(high / low) });
const power = (high, exponent) => ({ toValue: (share) => high * share ** exponent, toShare: (value) => (value / high) ** (1 / exponent) });

// A slider's range lies around the value that it has when the page opens.
function scaleFor({ kind, label, value }) {
  if (kind === 'load') return { toValue: (share) => Math.max(0.01, 2 * share), toShare: (load) => load / 2 };
  if (kind === 'bandwidth') return value ? logarithmic(value / 10, value * 10) : logarithmic(1e5, 1e9);
  if (kind === 'rate' || label === 'service') return logarithmic(value / 10, value * 10);
  if (kind === 'time') return power(Math.max(0.5, 5 * value), 3);
  if (kind === 'count') return power(Math.max(200, 4 * value), 2);
  if (label === 'retry') return logarithmic(Math.min(1e-3, value), 1);
  return kind === 'tiny' ? power(0.01, 5) : power(1, 3);
}

const shown = ({ kind, value }) => (value === null ? '' : kind === 'text' ? value : quantity(kind, value));

export class Controls {
  // `send` takes an object of paths and values, and resolves to whether the run accepted it.
  constructor(parent, send) {
    this.parent = parent;
    this.send = send;
    this.updaters = new Map();
  }

  // The elements are kept as long as the controls are the same, so that a change never takes the focus away.
  setUp(groups) {
    const controls = groups.flatMap((group) => group.controls);
    const layout = JSON.stringify(controls.map(({ path, kind }) => [path, kind]));
    if (layout !== this.layout) this.parent.replaceChildren(...groups.map((group) => this.makeGroup(group)));
    this.layout = layout;
    for (const control of controls) this.updaters.get(control.path)(control);
  }

  makeGroup({ name, controls }) {
    const group = element('fieldset');
    const more = element('details');
    more.append(element('summary', {}, 'More'));
    group.append(element('legend', {}, name || 'All senders'));
    for (const control of controls) {
      (control.rare ? more : group).append(control.kind === 'down' ? this.makeSwitch(control, name) : this.makeRow(control));
    }
    if (more.children.length > 1) group.append(more);
    return group;
  }

  makeSwitch({ path }, name) {
    const button = element('button', { type: 'button', 'data-path': path, 'aria-label': `Take ${name} down` }, 'Take down');
    button.addEventListener('click', () => this.send({ [path]: button.getAttribute('aria-pressed') !== 'true' }));
    this.updaters.set(path, ({ value }) => {
      button.setAttribute('aria-pressed', value);
      button.textContent = value ? 'Down: bring it up' : 'Take down';
    });
    return button;
  }

  makeRow(control) {
    const { path, kind, label } = control;
    const row = element('div', { class: 'control' });
    const field = element('input', { 'aria-label': path, 'data-path': path, autocomplete: 'off', spellcheck: 'false' });
    field.placeholder = kind === 'text' ? '' : 'unlimited';
    let inForce = control;
    let moveSlider = () => {};
    const apply = async () => {
      field.setAttribute('aria-invalid', !(await this.send({ [path]: field.value })));
      moveSlider(inForce);
      if (document.activeElement !== field) field.value = field.getAttribute('aria-invalid') === 'true' ? shown(inForce) : field.value;
    };
    field.addEventListener('change', apply);
    // A refused value stays only while it can be corrected.
    field.addEventListener('blur', () => field.getAttribute('aria-invalid') === 'true' && this.updaters.get(path)(inForce));
    row.append(element('span', {}, label));
    if (kind === 'text') {
      field.className = 'wide';
    } else {
      moveSlider = this.addSlider(row, control, field, apply);
    }
    row.append(field);
    this.updaters.set(path, (now) => {
      const isBeingEdited = document.activeElement === field && field.value !== shown(inForce) && now.value === inForce.value;
      inForce = now;
      if (isBeingEdited || row.dataset.moving) return;
      field.value = shown(now);
      field.removeAttribute('aria-invalid');
      moveSlider(now);
    });
    return row;
  }

  // Returns a function that puts the slider at a control's value.
  addSlider(row, control, field, apply) {
    const scale = scaleFor(control);
    const slider = element('input', { type: 'range', max: POSITIONS, 'aria-label': control.path, 'data-path': control.path });
    const textAt = (position) => quantity(control.kind, rounded(scale.toValue(position / POSITIONS)));
    let timer;
    const onMove = () => {
      field.value = textAt(slider.value);
      slider.setAttribute('aria-valuetext', field.value);
      row.dataset.moving = 'true';
      clearTimeout(timer);
      timer = setTimeout(async () => {
        await apply();
        delete row.dataset.moving;
      }, REST_MILLISECONDS);
    };
    slider.addEventListener('input', onMove);
    slider.addEventListener('change', onMove);
    row.append(slider);
    return (now) => {
      if (row.dataset.moving && field.getAttribute('aria-invalid') !== 'true') return;
      // Several positions can round to one value, and the arrow keys must get past them.
      if (textAt(slider.value) !== shown(now)) slider.value = now.value === null ? POSITIONS : Math.round(POSITIONS * scale.toShare(now.value));
      slider.setAttribute('aria-valuetext', shown(now) || 'unlimited');
    };
  }
}
