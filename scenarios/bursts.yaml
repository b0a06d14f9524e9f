name: bursts
description: "Bursty traffic compared with M/M/1 at the same mean rate, which does not fit it."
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
