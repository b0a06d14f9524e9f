name: bbr-and-cubic
description: "BBR takes most of a small buffer from CUBIC, and CUBIC most of a large one. Vary line.buffer."
sweep_duration: 200s
hosts: [client, server]
links:
  - name: line
    between: [client, server]
    bandwidth: 10Mbit/s
    propagation: 20ms
    buffer: 20
senders:
  - {name: bbr, from: client, to: server, arrivals: saturated, tcp: bbr}
  - {name: cubic, from: client, to: server, arrivals: saturated, tcp: cubic}
