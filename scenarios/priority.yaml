name: priority
description: "Voice has priority over bulk traffic. Vary line.discipline to see other queue disciplines."
senders:
  - {name: voice, arrivals: {poisson: 200/s}, priority: 0, to: line}
  - {name: bulk, arrivals: {poisson: 500/s}, priority: 1, to: line}
links:
  - name: line
    service: {exponential: 1ms}
    discipline: priority
    to: sink
receivers:
  - name: sink
