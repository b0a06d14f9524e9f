name: aloha-pure
description: "Pure ALOHA at its best load, where it carries 1/2e of the link."
senders:
  - name: source
    count: 10000
    arrivals: {poisson: 0.05/s}
    size: 250B
    to: line
links:
  - name: line
    bandwidth: 2Mbit/s
    access: aloha
    retry: never
    to: sink
receivers:
  - name: sink
