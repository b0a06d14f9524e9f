name: aloha-stabilized
description: "Pseudo-Bayesian retransmission keeps many stations stable up to 1/e packets per slot."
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
