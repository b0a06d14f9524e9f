#include "model/queue_link.h"

namespace linklab {

void QueueLink::admit(Packet& packet, Time now) {
  queue_.push_back(packet);
  meter().occupy(now, ++in_system_, 1);
  if (in_system_ == 1) start(now);
}

void QueueLink::serve(Time now) {
  --in_system_;
  meter().occupy(now, in_system_, std::min(in_system_, 1U));
  transmitted(queue_.pop_front(), transmission_, now);
  if (in_system_ > 0) {
    start(now);
  } else {
    serve_at(kNever);
  }
}

void QueueLink::start(Time now) {
  transmission_ = round_(transmission_of(queue_.front()));
  serve_at(now + transmission_);
}

}  // namespace linklab
