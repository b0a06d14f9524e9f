name: unequal-servers
description: "A fast and a slow server, solved exactly as a Markov chain."
senders:
  - name: source
    arrivals: {poisson: 800/s}
    to: line
links:
  - name: line
    service: {exponential: 1ms}
    speeds: [1, 0.25]
    to: sink
receivers:
  - name: sink
