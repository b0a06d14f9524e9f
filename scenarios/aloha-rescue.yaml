name: aloha-rescue
description: "A short burst tips slotted ALOHA into collapse, where it stays until a lower retry probability rescues it."
duration: 30s
senders:
  - name: source
    count: 100
    arrivals: {poisson: 2/s}
    size: 250B
    to: line
links:
  - name: line
    bandwidth: 2Mbit/s
    access: slotted_aloha
    retry: 0.08
    buffered: false
    to: sink
receivers:
  - name: sink
changes:
  - {at: 8s, for: 500ms, set: {source.arrivals.poisson: 10/s}}
  - {at: 18s, set: {line.retry: 0.02}}
