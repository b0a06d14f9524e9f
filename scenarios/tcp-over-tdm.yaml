name: tcp-over-tdm
description: "Each of four connections keeps to its own TDM slots, so all get the same goodput."
hosts: [stations, hub]
links:
  - name: uplink
    between: [stations, hub]
    bandwidth: 4Mbit/s
    propagation: 10ms
    access: tdm
    buffer: 10
    reverse: {access: statistical}
senders:
  - name: bulk
    from: stations
    to: hub
    count: 4
    arrivals: saturated
    tcp: reno
