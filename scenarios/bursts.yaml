name: bursts
description: Bursty traffic held against M/M/1 at the same mean rate, which it does not fit.
theory: M/M/1
senders:
  - name: source
    arrivals:
      bursts: {rate: 2000/s, busy: 10ms, idle: 30ms}
    size: {exponential: 250B}
    to: line
links:
  - name: line
    bandwidth: 2Mbit/s
    to: sink
receivers:
  - name: sink
