name: false-takeovers
description: "Nothing crashes, but lost heartbeats and a short timeout make a backup take over from a live primary."
senders:
  - name: publisher
    arrivals: {poisson: 200/s}
    to: broker
services:
  - name: broker
    replication: primary_backup
    replicas: 2
    service: 500us
    heartbeat: 10ms
    timeout: 25ms
    replica_route: [backplane]
    to: subscriber
links:
  - name: backplane
    propagation: 1ms
    loss: 10%
receivers:
  - name: subscriber
