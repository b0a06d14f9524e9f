// Draws each link's queue, and its drops and collisions, into the picture of the topology.

import { element } from './format.js';

const CELLS = 20;
const REVERSE = '/reverse';

const plural = (count, noun) => `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;

// One link's queue in one picture. A cell is one packet until the queue outgrows the row.
class Queue {
  constructor(box, link, row, rows) {
    const frame = box.querySelector('rect');
    const [width, height] = [frame.width.baseVal.value, frame.height.baseVal.value];
    const isSecond = row > 0;
    this.link = link;
    this.left = 8;
    this.width = width - 16;
    this.y = height - 38 + (isSecond ? 10 : 0);
    this.height = rows > 1 ? 8 : 15;
    this.packets = element('path', { class: 'packets' });
    const group = element('g', { class: 'queue' });
    group.append(element('rect', { class: 'room', x: this.left, y: this.y, width: this.width, height: this.height }), this.packets);
    // The two directions of a link share the line of text, one at each end.
    const [x, anchor] = rows === 1 ? [width / 2, 'middle'] : isSecond ? [width - 8, 'end'] : [8, 'start'];
    this.prefix = rows === 1 ? '' : isSecond ? 'back ' : '';
    this.isShort = rows > 1;
    this.label = element('text', { x, y: height - 6, 'font-size': 12, 'text-anchor': anchor });
    this.flash = element('rect', { class: 'flash', width, height, rx: 3, opacity: 0 });
    group.append(this.label, this.flash);
    box.append(group);
  }

  draw({ inSystem, drops, collisions, scale }) {
    const cells = Math.min(scale, CELLS);
    const size = this.width / cells;
    const filled = Math.min(Math.ceil(inSystem * cells / scale), cells);
    this.packets.setAttribute('d', Array.from({ length: filled }, (unused, i) =>
      `M${this.left + this.width - (i + 1) * size + 0.5} ${this.y + 1}h${size - 1}v${this.height - 2}h${1 - size}z`).join(''));
    const alarm = this.link.down ? 'down' : collisions > 0 ? `${collisions} collided` : drops > 0 ? `${drops} dropped` : '';
    const count = this.isShort ? inSystem : alarm ? `${inSystem} here` : plural(inSystem, 'packet');
    this.label.textContent = this.prefix + count + (alarm ? `, ${alarm}` : '');
    this.label.setAttribute('class', alarm ? 'alarm' : '');
    this.flash.setAttribute('opacity', this.link.down ? 0.25 : drops > 0 ? 0.12 : 0);
  }
}

export class Topology {
  constructor(parent) {
    this.parent = parent;
    this.recent = [];
    this.scales = [];
  }

  // The picture comes from the program, which has escaped all text in it.
  setUp({ topology, links }) {
    this.parent.innerHTML = topology;
    // A picture of several rows takes the room that it needs to stay legible.
    for (const svg of this.parent.querySelectorAll('.if-wide figure > svg')) svg.style.maxHeight = `max(9.5rem, 24vh, ${0.85 * svg.viewBox.baseVal.height}px)`;
    this.links = links;
    const boxes = [...this.parent.querySelectorAll('[data-node]')];
    const named = (name) => boxes.filter((box) => box.dataset.node === name);
    this.queues = links.map((link) => {
      if (named(link.name).length === 0 && link.name.endsWith(REVERSE)) {
        return named(link.name.slice(0, -REVERSE.length)).map((box) => new Queue(box, link, 1, 2));
      }
      const isTwoWay = links.some((other) => other.name === link.name + REVERSE) && named(link.name + REVERSE).length === 0;
      return named(link.name).map((box) => new Queue(box, link, 0, isTwoWay ? 2 : 1));
    });
  }

  // Drops and collisions are those of the last second on the wall clock, or of the last step.
  draw(samples, isPaused) {
    this.recent = isPaused && samples.length > 0 ? samples : [...this.recent, ...samples].slice(-20);
    if (this.recent.length === 0) return;
    this.queues.forEach((queues, i) => {
      const total = (field) => this.recent.reduce((sum, sample) => sum + sample.links[i][field], 0);
      const { inSystem } = this.recent.at(-1).links[i];
      const longest = Math.max(...this.recent.map((sample) => sample.links[i].inSystem));
      let scale = this.scales[i] ?? CELLS;
      while (scale < longest) scale *= 2;
      while (scale > CELLS && longest < scale / 8) scale /= 2;
      this.scales[i] = scale;
      // The row stands for the whole buffer, unless that is too large to show a short queue.
      const limit = this.links[i].limit ?? Infinity;
      const state = { inSystem, drops: total('drops'), collisions: total('collisions'), scale: limit <= 10 * scale ? limit : scale };
      for (const queue of queues) queue.draw(state);
    });
  }

  // Says what happened in a sample that holds one instant.
  describe(sample) {
    const events = this.links.flatMap((link, i) => [['arrivals', 'arrival at'], ['departures', 'departure from'], ['collisions', 'collision at'], ['drops', 'drop at']]
      .filter(([field]) => sample.links[i][field] > 0).map(([field, words]) => `${words} ${link.name}${sample.links[i][field] > 1 ? ` (${sample.links[i][field]})` : ''}`));
    if (sample.delivered > 0) events.push(`${plural(sample.delivered, 'packet')} delivered`);
    return events.join(', ') || 'a timer or a transmission began or ran out';
  }
}
