name: bandwidth-step
description: "A link under TCP falls from 10 to 2 Mbit/s for 20 s. The same buffer then takes five times as long to drain."
duration: 60s
hosts: [client, server]
links:
  - name: line
    between: [client, server]
    bandwidth: 10Mbit/s
    propagation: 20ms
    buffer: 34
senders:
  - name: bulk
    from: client
    to: server
    arrivals: saturated
    tcp: reno
changes:
  - {at: 20s, for: 20s, set: {line.bandwidth: 2Mbit/s}}
