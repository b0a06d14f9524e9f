name: multiplexing
description: "Ten stations on one link, at a load that every access method can carry. Try `compare --access`."
sweep_duration: 1000s
senders:
  - name: source
    count: 10
    arrivals: {poisson: 15/s}
    size: 250B
    to: line
links:
  - name: line
    bandwidth: 2Mbit/s
    access: statistical
    to: sink
receivers:
  - name: sink
