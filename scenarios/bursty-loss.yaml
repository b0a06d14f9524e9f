name: bursty-loss
description: Losses that come in runs, with the configured figures beside the measured ones.
senders:
  - name: source
    arrivals: {poisson: 5000/s}
    to: line
links:
  - name: line
    bandwidth: 10Mbit/s
    loss: {mean: 5%, burst: 4}
    to: sink
receivers:
  - name: sink
