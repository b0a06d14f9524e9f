name: short-transfers
description: "Web pages wait behind a bulk transfer. Set line.discipline=fq_codel, and compare their completion times."
hosts: [server, client]
links:
  - name: line
    between: [server, client]
    bandwidth: 10Mbit/s
    propagation: 20ms
    buffer: 150
senders:
  - name: bulk
    from: server
    to: client
    arrivals: saturated
    tcp: cubic
  - name: pages
    from: server
    to: client
    count: 10
    arrivals: {poisson: 0.5/s}
    message: {lognormal: {mean: 30kB, stddev: 40kB}}
    tcp: cubic
