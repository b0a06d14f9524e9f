name: weak-crc
description: An 8-bit CRC on a very noisy line lets damaged frames through.
senders:
  - name: source
    arrivals: {poisson: 10000/s}
    size: 6B
    crc: CRC-8/SMBUS
    to: line
links:
  - name: line
    bandwidth: 1Mbit/s
    bit_error_rate: 0.05
    to: sink
receivers:
  - name: sink
