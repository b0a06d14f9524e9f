name: mmck
description: "M/M/2/5: a finite queue is stable even when overloaded, because it drops packets."
senders:
  - name: source
    arrivals: {poisson: 3000/s}
    to: line
links:
  - name: line
    service: {exponential: 1ms}
    servers: 2
    capacity: 5
    to: sink
receivers:
  - name: sink
