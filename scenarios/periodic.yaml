name: periodic
description: "TDM at its best: periodic calls in step with their slots never wait, whatever the data does."
senders:
  - name: call1
    arrivals: 4ms
    start: 0ms
    size: 250B
    to: line
  - name: call2
    arrivals: 4ms
    start: 1ms
    size: 250B
    to: line
  - name: call3
    arrivals: 4ms
    start: 2ms
    size: 250B
    to: line
  - name: data
    arrivals: {poisson: 200/s}
    size: 250B
    to: line
links:
  - name: line
    bandwidth: 2Mbit/s
    access: tdm
    to: sink
receivers:
  - name: sink
