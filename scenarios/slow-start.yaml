name: slow-start
description: "A short transfer takes a round trip for each doubling of its size, however fast the link is."
hosts: [server, client]
links:
  - name: line
    between: [server, client]
    bandwidth: 100Mbit/s
    propagation: 25ms
senders:
  - name: pages
    from: server
    to: client
    arrivals: {poisson: 10/s}
    message: {lognormal: {mean: 60kB, stddev: 80kB}}
    tcp: cubic
