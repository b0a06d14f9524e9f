name: mg1
description: "M/G/1: a mix of short and long packets, against the Pollaczek-Khinchine mean."
senders:
  - name: source
    arrivals: {poisson: 2000/s}
    size:
      discrete:
        - {probability: 60%, value: 64B}
        - {probability: 40%, value: 1500B}
    to: line
links:
  - name: line
    bandwidth: 16Mbit/s
    to: sink
receivers:
  - name: sink
