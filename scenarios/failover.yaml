name: failover
description: "A broker's first replica is down for 2 s. Try `compare --replication none,active,primary_backup`."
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
    timeout: 200ms
    replica_route: [backplane]
    to: [alice, bob]
links:
  - name: backplane
    propagation: 500us
faults:
  - {node: broker, replica: 0, at: 4s, for: 2s}
receivers:
  - name: alice
  - name: bob
