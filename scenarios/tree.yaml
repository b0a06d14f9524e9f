name: tree
description: "Binary tree splitting resolves every collision, and is stable up to 0.346 packets per slot."
senders:
  - name: source
    count: 10000
    arrivals: {poisson: 0.03/s}
    size: 250B
    to: line
links:
  - name: line
    bandwidth: 2Mbit/s
    access: tree
    to: sink
receivers:
  - name: sink
