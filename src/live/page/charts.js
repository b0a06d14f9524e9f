// Turns the run's samples into the five charts.

import { Chart } from './chart.js';

const MAX_SAMPLES = 600;
const BINS = 100;
const MAX_MEANS = 400;

const sum = (samples, value) => samples.reduce((total, sample) => total + value(sample), 0);
const ratio = (above, below) => (below > 0 ? above / below : null);

export class Charts {
  constructor(parent) {
    const withTheory = { measured: 'measured', theory: 'theory' };
    this.delay = new Chart(parent, 'Delay', withTheory);
    this.mean = new Chart(parent, 'Running mean delay', { measured: 'mean', theory: 'theory', interval: '95% interval' });
    this.throughput = new Chart(parent, 'Throughput', { ...withTheory, capacity: 'capacity' });
    this.queue = new Chart(parent, 'Packets at the link', withTheory);
    this.loss = new Chart(parent, 'Loss', { ...withTheory, capacity: 'at the link' });
    this.samples = [];
    this.means = [];
  }

  add({ samples, phase }) {
    this.samples = [...this.samples, ...samples].slice(-MAX_SAMPLES);
    if (phase.id !== this.phaseId) this.means = [];
    this.phaseId = phase.id;
    if (phase.time === this.means.at(-1)?.time) return;
    const { measured = null, predicted = null, low, high } = phase.delay;
    this.means.push({ time: phase.time, measured, theory: predicted, low, high });
    // The points are thinned out evenly over time, which keeps the whole phase in view.
    if (this.means.length > MAX_MEANS) this.means = this.means.filter((point, i, all) => i === 0 || i === all.length - 1 ||
      Math.floor(point.time / phase.time * MAX_MEANS / 2) !== Math.floor(all[i - 1].time / phase.time * MAX_MEANS / 2));
  }

  // Bins lie at fixed times, so that old points keep their values as the chart rolls on. None reaches across a change.
  binned(from, to) {
    const width = 2 ** Math.round(Math.log2((to - from) / BINS));
    const bins = [];
    for (const sample of this.samples) {
      const last = bins.at(-1)?.at(-1);
      const joins = last && Math.floor(last.time / width) === Math.floor(sample.time / width) && last.stretch === sample.stretch;
      joins ? bins.at(-1).push(sample) : bins.push([sample]);
    }
    return bins;
  }

  // `link` is the index of the link to show, and `unit` is that of its throughput.
  draw(link, unit) {
    const first = this.samples[0];
    const from = first ? first.time - first.span : 0;
    const latest = this.samples.at(-1)?.time ?? 0;
    // Until the window is full, the chart fills from the left.
    const to = latest + (first ? Math.min((MAX_SAMPLES - this.samples.length) * this.samples.at(-1).span, 30 * (latest - from)) : 30);
    const bins = this.binned(from, to);
    const changes = this.samples.filter((sample, i) => i > 0 && sample.stretch !== this.samples[i - 1].stretch)
      .map((sample) => sample.time - sample.span).slice(-60);
    const draw = (chart, kind, least, values) => chart.draw({
      points: bins.map((bin) => ({ time: bin.at(-1).time, ...values(bin, bin.at(-1), sum(bin, (sample) => sample.span)) })),
      from, to, kind, changes, least,
    });

    draw(this.delay, 'time', 1e-3, (bin, last) => ({
      measured: ratio(sum(bin, (sample) => sample.delay), sum(bin, (sample) => sample.delivered)), theory: last.theoryDelay,
    }));
    const linkSum = (bin, field) => sum(bin, (sample) => sample.links[link]?.[field] ?? 0);
    // TCP and ARQ repair drops, which then show only at the link.
    const areDropsRepaired = linkSum(this.samples, 'drops') > sum(this.samples, (sample) => sample.dropped);
    draw(this.loss, 'probability', 0.01, (bin, last) => ({
      measured: ratio(sum(bin, (sample) => sample.dropped), sum(bin, (sample) => sample.dropped + sample.delivered)), theory: last.theoryLoss,
      capacity: areDropsRepaired ? ratio(linkSum(bin, 'drops'), Math.max(linkSum(bin, 'arrivals'), linkSum(bin, 'drops'))) : null,
    }));
    this.mean.draw({ points: this.means, from: 0, to: this.means.at(-1)?.time || 1, kind: 'time', least: 1e-3 });
    if (link === undefined) return;
    draw(this.throughput, unit, 1e3, (bin, last, span) => {
      const { capacity: lastCapacity, theoryUtilization } = last.links[link];
      const capacity = lastCapacity === null ? null : linkSum(bin, 'capacity') / span;
      return { measured: linkSum(bin, 'carried') / span, capacity, theory: capacity === null || theoryUtilization === null ? null : capacity * theoryUtilization };
    });
    draw(this.queue, 'number', 1, (bin, last, span) => ({ measured: linkSum(bin, 'packetTime') / span, theory: last.links[link].theoryInSystem }));
  }
}
