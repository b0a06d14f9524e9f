// Asks the run for a frame ten times a second, and passes it on to the parts of the page.

import { Charts } from './charts.js';
import { Controls } from './controls.js';
import { element, quantity } from './format.js';
import { Topology } from './topology.js';

const FRAME_MILLISECONDS = 100;
// Charts cost the most to draw, and the browser shares the processor with the run.
const CHART_MILLISECONDS = 450;
const SPEEDS = [0.0001, 0.001, 0.01, 0.1, 0.5, 1, 2, 10, 100, 1000, 10000];

const byId = (id) => document.getElementById(id);
const charts = new Charts(byId('charts'));
const topology = new Topology(byId('topology'));
const controls = new Controls(byId('controls'), (settings) => post('set', settings));
let setup = null;
let nextSample = 0;
let chartsDrawnAt = 0;
let areChartsStale = true;
let isStepping = false;

async function get(route) {
  const response = await fetch(route, { signal: AbortSignal.timeout(5000) });
  if (!response.ok) throw new Error(`${route}: ${response.status}`);
  return response;
}

function setText(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

// Shows what the run has to say against the request, and returns whether it was accepted.
async function post(route, body) {
  let answer;
  try {
    answer = await (await fetch(route, { method: 'POST', headers: { 'Content-Type': 'application/json' }, body: JSON.stringify(body) })).json();
  } catch {
    answer = { error: 'The run does not answer.' };
  }
  setText('problem', answer.error ?? (answer.warnings ?? []).join('\n'));
  byId('problem').hidden = byId('problem').textContent === '';
  return answer.error === undefined;
}

function applySetup(next) {
  if (setup === null) {
    document.title = `${next.name} · linklab`;
    setText('name', next.name);
    setText('description', next.description);
    byId('link').append(...next.links.map((link) => element('option', {}, link.name)));
    byId('link-choice').hidden = next.links.length < 2;
  }
  setup = next;
  topology.setUp(next);
  controls.setUp(next.controls);
}

function showPhase({ delay, verdict, message, from, id }) {
  const time = (value) => quantity('time', value);
  const interval = delay.low !== undefined && delay.high > delay.low * 1.001 ? ` (${time(delay.low)} to ${time(delay.high)})` : '';
  const theory = delay.predicted === undefined ? '' : `, theory ${delay.approximate ? 'about ' : ''}${time(delay.predicted)}`;
  const since = id === 0 ? 'So far' : `Since ${quantity('time', from)}`;
  const mean = delay.measured === undefined ? 'no packet has been delivered' : `mean delay ${time(delay.measured)}${interval}`;
  const style = verdict === 'agrees' ? 'good' : ['differs', 'unstable', 'distorted'].includes(verdict) ? 'bad' : 'plain';
  const text = `${since}: ${mean}${theory}. Verdict: `;
  if (byId('phase').textContent === text + verdict.replace('_', ' ')) return;
  byId('phase').replaceChildren(text, element('span', { class: style, title: message }, verdict.replace('_', ' ')));
}

function showPlayback({ playback, elapsed, samples }) {
  const isPaused = playback?.paused ?? false;
  setText('status', playback === null ? 'Real clock' : isPaused ? 'Paused' : 'Virtual clock');
  setText('elapsed', `${elapsed.toFixed(isPaused ? 6 : Math.max(1, Math.ceil(1 - Math.log10(playback?.speed ?? 1))))} s`);
  byId('playback').hidden = playback === null;
  if (playback === null) return;
  setText('pause', isPaused ? 'Resume' : 'Pause');
  if (document.activeElement !== byId('speed')) byId('speed').value = playback.speed;
  if (!isPaused) setText('event', '');
  if (isPaused && isStepping && samples.length > 0) setText('event', `This step: ${topology.describe(samples.at(-1))}.`);
}

function drawCharts() {
  const link = setup.links.length > 0 ? byId('link').selectedIndex : undefined;
  charts.draw(link, setup.links[link]?.unit);
  chartsDrawnAt = performance.now();
  areChartsStale = false;
}

function showEnding(status, title, text, style) {
  setText('status', status);
  setText('ending-title', title);
  setText('ending-text', text);
  byId('ending').className = `verdict ${style}`;
  byId('ending').hidden = title === '';
  for (const id of ['inputs', 'stop', 'pause', 'step', 'speed']) byId(id).disabled = title !== '';
}

// Returns whether the run goes on.
async function showFrame(frame) {
  if (setup?.stretch !== frame.stretch) applySetup(await (await get('setup')).json());
  nextSample = frame.next;
  charts.add(frame);
  topology.draw(frame.samples, frame.playback?.paused);
  showPhase(frame.phase);
  showPlayback(frame);
  areChartsStale ||= frame.samples.length > 0;
  if (frame.ending || (areChartsStale && performance.now() - chartsDrawnAt > CHART_MILLISECONDS)) drawCharts();
  if (!frame.ending) return true;
  const { verdict, message } = frame.ending;
  byId('report').href = URL.createObjectURL(await (await get('report')).blob());
  byId('report').hidden = false;
  showEnding('Ended', `The run has ended. Verdict: ${verdict.replace('_', ' ')}`, message, verdict === 'agrees' ? 'good' : '');
  return false;
}

async function follow() {
  for (let failures = 0; failures < 30;) {
    try {
      const frame = await (await get(`frame?since=${nextSample}`)).json();
      if (failures > 0) showEnding('', '', '', '');
      failures = 0;
      if (!(await showFrame(frame))) return;
    } catch (error) {
      if (!(error instanceof DOMException || /fetch|network|load failed|: \d+$/i.test(error.message))) throw error;
      failures += 1;
      showEnding('Not connected', 'The connection to the run is lost', 'If the run has ended, its summary is in the terminal.', 'bad');
    }
    await new Promise((resolve) => setTimeout(resolve, failures > 0 ? 2000 : FRAME_MILLISECONDS));
  }
}

byId('speed').append(...SPEEDS.map((speed) => element('option', { value: speed }, `${speed.toLocaleString('en', { maximumFractionDigits: 4 })}×`)));
byId('speed').addEventListener('change', () => post('playback', { speed: Number(byId('speed').value) }));
byId('pause').addEventListener('click', () => {
  isStepping = false;
  post('playback', { paused: byId('pause').textContent === 'Pause' });
});
byId('step').addEventListener('click', () => {
  isStepping = true;
  post('playback', { step: true });
});
byId('stop').addEventListener('click', () => post('stop', {}));
byId('any-key').addEventListener('submit', async (event) => {
  event.preventDefault();
  const [path, ...value] = byId('setting').value.split('=');
  if (value.length === 0) {
    setText('problem', 'Write PATH=VALUE, such as line.loss=1%.');
    byId('problem').hidden = false;
  } else if (await post('set', { [path]: value.join('=') })) {
    byId('setting').value = '';
  }
});
for (const [target, event] of [[window, 'resize'], [byId('link'), 'change']]) target.addEventListener(event, () => setup && drawCharts());
follow();
