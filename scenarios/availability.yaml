name: availability
description: "Two active replicas that are each down a fifth of the time serve for 96% of it."
senders:
  - name: publisher
    arrivals: {poisson: 200/s}
    to: broker
services:
  - name: broker
    replication: active
    replicas: 2
    service: 500us
    heartbeat: 1ms
    to: subscriber
faults:
  - {node: broker, mtbf: 80ms, mttr: 20ms}
receivers:
  - name: subscriber
