name: bufferbloat
description: "An upload fills a large buffer and delays a call. Vary uplink.discipline: fifo, codel, fq_codel."
hosts: [home, server]
links:
  - name: uplink
    between: [home, server]
    bandwidth: 5Mbit/s
    propagation: 15ms
    buffer: 250
    reverse: {bandwidth: 50Mbit/s}
senders:
  - name: upload
    from: home
    to: server
    arrivals: saturated
    tcp: cubic
  - name: call
    from: home
    to: server
    arrivals: 20ms
    size: 200B
