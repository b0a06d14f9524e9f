name: mm1
description: "M/M/1: Poisson arrivals and exponential lengths on one link, at utilization 0.8."
duration: 10s
senders:
  - name: source
    arrivals: {poisson: 800/s}
    size: {exponential: 250B}
    to: line
links:
  - name: line
    bandwidth: 2Mbit/s
    to: sink
receivers:
  - name: sink
