name: greedy-neighbour
description: "TDM isolates well-behaved stations from one that overloads the link."
senders:
  - name: greedy
    arrivals: {poisson: 1000/s}
    size: 250B
    to: line
  - name: polite
    count: 3
    arrivals: {poisson: 50/s}
    size: 250B
    to: line
links:
  - name: line
    bandwidth: 2Mbit/s
    access: tdm
    to: sink
receivers:
  - name: sink
