name: dd1
description: "D/D/1: with constant arrivals and sizes, no packet waits even at full load."
duration: 10s
senders:
  - name: source
    arrivals: 1000/s
    size: 250B
    to: line
links:
  - name: line
    bandwidth: 2Mbit/s
    to: sink
receivers:
  - name: sink
