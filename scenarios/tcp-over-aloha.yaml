name: tcp-over-aloha
description: "Segments and their acknowledgements contend for the same slotted ALOHA channel, and each takes a whole slot."
senders:
  - name: bulk
    count: 4
    arrivals: saturated
    tcp: {congestion: reno, ack_route: [channel]}
    to: channel
links:
  - name: channel
    bandwidth: 10Mbit/s
    access: slotted_aloha
    buffer: 10
    to: sink
receivers:
  - name: sink
