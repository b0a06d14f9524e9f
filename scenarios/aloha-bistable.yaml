name: aloha-bistable
description: "Slotted ALOHA that looks fine in a short run, and collapses in a long one."
senders:
  - name: source
    count: 100
    arrivals: {poisson: 2.5/s}
    size: 250B
    to: line
links:
  - name: line
    bandwidth: 2Mbit/s
    access: slotted_aloha
    retry: 0.07
    buffered: false
    to: sink
receivers:
  - name: sink
