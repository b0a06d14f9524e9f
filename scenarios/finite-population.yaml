name: finite-population
description: "Eight stations that each wait for delivery, then for a think time, before they send again."
senders:
  - name: source
    arrivals: {think: {exponential: 10ms}}
    count: 8
    to: line
links:
  - name: line
    service: {exponential: 1ms}
    to: sink
receivers:
  - name: sink
