name: bursty-loss
description: "Loss in bursts, with the measured loss rate and burst length beside the configured ones."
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
