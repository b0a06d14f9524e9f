name: arq
description: Selective repeat on a long, lossy path. Vary source.arq.protocol to see the other two.
senders:
  - name: source
    arrivals: saturated
    size: 250B
    arq: {protocol: selective_repeat, window: 256, timeout: 22.5ms, ack_route: [back]}
    to: line
links:
  - name: line
    bandwidth: 2Mbit/s
    propagation: 10ms
    loss: 5%
    to: sink
  - name: back
    propagation: 10ms
receivers:
  - name: sink
