name: csma
description: "Non-persistent CSMA with a propagation delay of 1% of a packet time."
senders:
  - name: source
    count: 10000
    arrivals: {poisson: 0.2/s}
    size: 250B
    to: line
links:
  - name: line
    bandwidth: 2Mbit/s
    propagation: 10us
    access: csma
    retry: never
    to: sink
receivers:
  - name: sink
