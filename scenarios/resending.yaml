name: resending
description: "A CRC and retransmissions on a noisy link. Compare it with `coding`."
senders:
  - name: source
    arrivals: saturated
    size: 219B
    crc: CRC-32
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
