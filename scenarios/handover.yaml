name: handover
description: "A satellite link hands over every 15 s. For half a second, a voice call's packets are slower and some are lost."
duration: 60s
senders:
  - name: call
    arrivals: {poisson: 200/s}
    size: 200B
    to: satellite
links:
  - name: satellite
    bandwidth: 10Mbit/s
    propagation: 25ms
    to: gateway
receivers:
  - name: gateway
changes:
  - {at: 12s, for: 500ms, every: 15s, set: {satellite.propagation: 70ms, satellite.loss: 5%}}
