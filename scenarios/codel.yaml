name: codel
description: "CoDel holds the wait near its target on a link that is slightly overloaded."
senders:
  - name: source
    arrivals: {poisson: 1020/s}
    to: line
links:
  - name: line
    service: 1ms
    discipline: codel
    to: sink
receivers:
  - name: sink
