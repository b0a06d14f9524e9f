name: fdm
description: "Four separate channels make the delay four times that of mm1, at the same load."
senders:
  - name: source
    count: 4
    arrivals: {poisson: 200/s}
    size: {exponential: 250B}
    to: line
links:
  - name: line
    bandwidth: 2Mbit/s
    access: fdm
    to: sink
receivers:
  - name: sink
