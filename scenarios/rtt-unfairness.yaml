name: rtt-unfairness
description: "The flow with the shorter round trip gets more of a shared queue. Set bottleneck.discipline=fq_codel to even it out."
hosts: [near, far, server]
routers: [router]
links:
  - {name: short, between: [near, router], propagation: 5ms}
  - {name: long, between: [far, router], propagation: 50ms}
  - name: bottleneck
    between: [router, server]
    bandwidth: 10Mbit/s
    propagation: 5ms
    buffer: 50
    discipline: red
senders:
  - {name: from_near, from: near, to: server, arrivals: saturated, tcp: reno}
  - {name: from_far, from: far, to: server, arrivals: saturated, tcp: reno}
