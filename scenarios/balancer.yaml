name: balancer
description: "Two links behind a balancer. Vary source.balance: random, round_robin, shortest_queue."
senders:
  - {name: source, arrivals: {poisson: 1400/s}, to: [a, b], balance: random}
links:
  - {name: a, service: {exponential: 1ms}, to: sink}
  - {name: b, service: {exponential: 1ms}, to: sink}
receivers:
  - name: sink
