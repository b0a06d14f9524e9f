#pragma once

#include "core/network/packet.h"

namespace linklab {

// A list of packets, linked through their `next` field. A packet can be in one such list at a time.
class PacketQueue {
 public:
  bool empty() const { return head_ == nullptr; }
  Packet& front() const { return *head_; }

  void push_back(Packet& packet) {
    packet.next = nullptr;
    (head_ == nullptr ? head_ : tail_->next) = &packet;
    tail_ = &packet;
  }

  void push_front(Packet& packet) {
    if (head_ == nullptr) tail_ = &packet;
    packet.next = head_;
    head_ = &packet;
  }

  // The list must not be empty.
  Packet& pop_front() {
    Packet& packet = *head_;
    head_ = packet.next;
    return packet;
  }

 private:
  Packet* head_ = nullptr;
  Packet* tail_ = nullptr;
};

}  // namespace linklab
