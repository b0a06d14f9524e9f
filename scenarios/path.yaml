name: path
description: "With --processes or --machine, a sender straight to a receiver measures the real path between them."
senders:
  - name: source
    arrivals: {poisson: 100/s}
    size: 100B
    machine: a
    to: sink
receivers:
  - name: sink
    machine: b
