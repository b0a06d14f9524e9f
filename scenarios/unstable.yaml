name: unstable
description: More arrives than the link can carry, so the queue grows without end.
duration: 10s
senders:
  - name: source
    arrivals: {poisson: 1200/s}
    size: {exponential: 250B}
    to: line
links:
  - name: line
    bandwidth: 2Mbit/s
    to: sink
receivers:
  - name: sink
