name: tdm
description: "Even at light load, a packet waits about half a frame for its slot: 10 of 20."
senders:
  - name: source
    count: 20
    arrivals: {poisson: 2.5/s}
    size: 250B
    to: line
links:
  - name: line
    bandwidth: 2Mbit/s
    access: tdm
    to: sink
receivers:
  - name: sink
