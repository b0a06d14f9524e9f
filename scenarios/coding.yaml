name: coding
description: "Reed-Solomon coding uses 7% of the link to avoid nearly all retransmissions. Compare it with `resending`."
senders:
  - name: source
    arrivals: saturated
    size: 219B
    crc: CRC-32
    fec: {reed_solomon: {n: 239, k: 223}}
    arq: {protocol: selective_repeat, window: 512, timeout: 5.5ms, ack_route: [back]}
    to: line
links:
  - name: line
    bandwidth: 2Mbit/s
    propagation: 2ms
    bit_error_rate: 3e-4
    to: sink
  - name: back
    propagation: 2ms
receivers:
  - name: sink
