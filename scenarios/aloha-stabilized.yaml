name: aloha-stabilized
description: "The pseudo-Bayesian rule keeps a large crowd stable up to 1/e a slot."
senders:
  - name: source
    count: 10000
    arrivals: {poisson: 0.03/s}
    size: 250B
    to: line
links:
  - name: line
    bandwidth: 2Mbit/s
    access: slotted_aloha
    retry: pseudo_bayesian
    to: sink
receivers:
  - name: sink
