name: erlang-b
description: "M/G/c/c: with no waiting room, blocking depends on the mean transmission alone."
senders:
  - name: source
    arrivals: {poisson: 8000/s}
    to: line
links:
  - name: line
    service: 1ms
    servers: 10
    capacity: 10
    to: sink
receivers:
  - name: sink
