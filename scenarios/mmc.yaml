name: mmc
description: "M/M/3: one queue before three servers, against Erlang C."
senders:
  - name: source
    arrivals: {poisson: 2100/s}
    to: line
links:
  - name: line
    service: {exponential: 1ms}
    servers: 3
    to: sink
receivers:
  - name: sink
