name: rush-hour
description: "The load rises past 1 for a while. The queue that builds up outlasts the rush."
duration: 60s
load: 0.5
senders:
  - name: source
    arrivals: {poisson: 500/s}
    size: {exponential: 250B}
    to: line
links:
  - name: line
    bandwidth: 2Mbit/s
    to: sink
receivers:
  - name: sink
changes:
  - {at: 10s, set: {load: 0.8}}
  - {at: 25s, set: {load: 1.1}}
  - {at: 30s, set: {load: 0.8}}
  - {at: 45s, set: {load: 0.5}}
