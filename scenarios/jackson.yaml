name: jackson
description: "A Jackson network: a split, a merge and feedback, each link as if it were M/M/1."
senders:
  - {name: source, arrivals: {poisson: 500/s}, to: front}
links:
  - {name: front, service: {exponential: 1ms}, to: {fast: 70%, slow: 30%}}
  - {name: fast, service: {exponential: 1ms}, to: sink}
  - {name: slow, service: {exponential: 2ms}, to: {front: 50%, sink: 50%}}
receivers:
  - name: sink
