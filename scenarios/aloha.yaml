name: aloha
description: "Slotted ALOHA with ten unbuffered stations, against the exact backlog chain."
senders:
  - name: source
    count: 10
    arrivals: {poisson: 30/s}
    size: 250B
    to: line
links:
  - name: line
    bandwidth: 2Mbit/s
    access: slotted_aloha
    retry: 0.2
    buffered: false
    to: sink
receivers:
  - name: sink
