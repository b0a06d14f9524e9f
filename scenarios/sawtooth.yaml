name: sawtooth
description: "TCP Reno's window rises and halves, and a buffer of one bandwidth-delay product keeps the link busy."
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
