name: delay-parts
description: Processing, queueing, transmission and propagation, each measured by itself.
senders:
  - name: source
    arrivals: {poisson: 500/s}
    size: {exponential: 250B}
    to: line
links:
  - name: line
    processing: 200us
    bandwidth: 2Mbit/s
    propagation: 10ms
    to: sink
receivers:
  - name: sink
