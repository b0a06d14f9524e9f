name: md1
description: "M/D/1: packets of one length wait half as long as those of mm1."
duration: 10s
senders:
  - name: source
    arrivals: {poisson: 800/s}
    size: 250B
    to: line
links:
  - name: line
    bandwidth: 2Mbit/s
    to: sink
receivers:
  - name: sink
