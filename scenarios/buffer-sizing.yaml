name: buffer-sizing
description: "The bandwidth-delay product is 100 packets. Vary line.buffer and bulk.count to find the buffer that fills the link."
sweep_duration: 200s
hosts: [client, server]
links:
  - name: line
    between: [client, server]
    bandwidth: 20Mbit/s
    propagation: 30ms
    buffer: 25
senders:
  - name: bulk
    from: client
    to: server
    arrivals: saturated
    start: {uniform: [0s, 100ms]}
    tcp: reno
