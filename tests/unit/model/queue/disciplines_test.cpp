#include <set>

#include "core/network/packet_queue.h"
#include "model/queue/discipline.h"
#include "model/queue/disciplines.h"
#include "unit/model/link_rig.h"

namespace linklab {
namespace {

TEST(FifoQueue, ServesInOrderOfArrivalAndDropsTheTail) {
  EXPECT_THAT(LinkRig("buffer: 1").feed(0, 10).feed(1, 5).feed(2, 5).feed(10, 1).events(),
              ElementsAre("2 queue_full at 2", "0 leaves at 10", "1 leaves at 15", "3 leaves at 16"));
}

TEST(FifoQueue, CountsABufferInBytesWithoutThePacketInTransmission) {
  EXPECT_THAT(LinkRig("buffer: 8B").feed(0, 100).feed(1, 5).feed(2, 4).feed(3, 3).events(),
              ElementsAre("2 queue_full at 2", "0 leaves at 100", "1 leaves at 105", "3 leaves at 108"));
}

TEST(FifoQueue, GivesAPacketToTheFirstIdleServer) {
  EXPECT_THAT(LinkRig("speeds: [1, 2]").feed(0, 10).feed(1, 10).feed(2, 6).events(),
              ElementsAre("1 leaves at 6", "2 leaves at 9", "0 leaves at 10"));
}

TEST(LifoQueue, ServesTheNewestWaitingPacket) {
  EXPECT_THAT(LinkRig("discipline: lifo").feed(0, 10).feed(1, 2).feed(2, 3).events(),
              ElementsAre("0 leaves at 10", "2 leaves at 13", "1 leaves at 15"));
}

TEST(PriorityQueue, LetsTheHigherClassOvertakeButNotInterrupt) {
  EXPECT_THAT(LinkRig("discipline: priority").feed(0, 10, 1).feed(1, 2, 1).feed(2, 3, 0).feed(3, 1, 0).events(),
              ElementsAre("0 leaves at 10", "2 leaves at 13", "3 leaves at 14", "1 leaves at 16"));
}

TEST(PreemptivePriorityQueue, ResumesTheInterruptedPacket) {
  EXPECT_THAT(LinkRig("discipline: preemptive_priority").feed(0, 10, 1).feed(4, 3, 0).events(),
              ElementsAre("1 leaves at 7", "0 leaves at 13"));
}

// From 4 ms on, both run at half speed. The short one needs 2 × 3 ms, and the long one then has 3 bytes left.
TEST(ProcessorSharingQueue, SharesTheLinkEqually) {
  EXPECT_THAT(LinkRig("discipline: processor_sharing").feed(0, 10).feed(4, 3).events(),
              ElementsAre("1 leaves at 10", "0 leaves at 13"));
}

// Station 1 needs two quanta for its 20 bytes. In the meantime, station 2 sends two 5-byte packets for each quantum.
TEST(DrrQueue, GivesEachStationAQuantumPerRound) {
  LinkRig rig("discipline: drr, quantum: 10B");
  rig.feed(0, 10).feed(1, 20, 0, 1);
  for (int i = 0; i < 3; ++i) rig.feed(2, 5, 0, 2);
  EXPECT_THAT(rig.events(),
              ElementsAre("0 leaves at 10", "2 leaves at 15", "3 leaves at 20", "1 leaves at 40", "4 leaves at 45"));
}

// The delay first passes the target at 1 s, so the first drop is at the first dequeue from 1 + 10 s on. The next two
// follow 10 s and 10/√2 s later (RFC 8289, section 5.5), each rounded up to a dequeue.
TEST(CodelQueue, DropsAtTheTimesOfTheControlLaw) {
  LinkRig rig("discipline: codel, target: 500ms, interval: 10s");
  for (int i = 0; i < 40; ++i) rig.feed(0, 1000);
  LinkRig::Events drops = rig.events();
  std::erase_if(drops, [](const std::string& event) { return event.find("aqm") == std::string::npos; });
  drops.resize(3);
  EXPECT_THAT(drops, ElementsAre("11 aqm at 11000", "22 aqm at 21000", "31 aqm at 29000"));
}

TEST(DeficitRoundRobin, DropsFromTheLongestQueueWhenTheBufferIsFull) {
  LinkRig rig("discipline: drr, quantum: 10B, buffer: 3");
  rig.feed(0, 10).feed(1, 10).feed(2, 10).feed(3, 10).feed(4, 10, 1).feed(5, 10);
  EXPECT_THAT(rig.events(), ElementsAre("3 queue_full at 4", "5 queue_full at 5", "0 leaves at 10", "1 leaves at 20",
                                        "4 leaves at 30", "2 leaves at 40"));
}

TEST(Codel, ForgetsAGiantPacket) {
  const auto drops = [](double first_size) {
    LinkRig rig("discipline: codel");
    rig.feed(0, first_size);
    for (int i = 0; i < 300; ++i) rig.feed(100'000 + 50 * i, 100);
    return std::vector(rig.events().begin() + 1, rig.events().end());
  };
  EXPECT_THAT(drops(100), testing::Contains(HasSubstr("aqm")));
  EXPECT_EQ(drops(65'000), drops(100));
}

TEST(EveryDiscipline, AdmitsOnlyToAnIdleServerIfThereIsNoBuffer) {
  const std::vector<std::string> names = link_key_choices("discipline");
  EXPECT_THAT(names, testing::Contains("fifo"));
  for (const std::string& name : names) {
    EXPECT_THAT(LinkRig("buffer: 0, discipline: " + name).feed(0, 10).feed(1, 10).feed(10, 10).events(),
                ElementsAre("1 queue_full at 1", "0 leaves at 10", "2 leaves at 20"))
        << name;
  }
}

TEST(EveryDiscipline, AccountsForEachPacketOnce) {
  Random random(1, "test", "disciplines");
  for (const std::string& name : link_key_choices("discipline")) {
    LinkRig rig("buffer: 5, discipline: " + name);
    for (int i = 0; i < 500; ++i) rig.feed(i * 8, 1 + random.below(20), random.below(2), random.below(3));
    std::multiset<int> packets;
    for (const std::string& event : rig.events()) packets.insert(std::stoi(event));
    EXPECT_EQ(packets.size(), 500U) << name;
    EXPECT_EQ(std::set(packets.begin(), packets.end()).size(), 500U) << name;
  }
}

TEST(EveryDiscipline, ThatTheModelLacksIsAnErrorAndNotFifo) {
  Scenario scenario = load("mm1");
  scenario.links[0].queueing.discipline.name = "invented";
  RunMeters meters(scenario.stations(), 1, 0, false);
  EXPECT_THAT([&] { Model(scenario, meters); }, testing::ThrowsMessage<std::logic_error>(HasSubstr("disciplines.cpp")));
}

// Makes room for an arrival by dropping the oldest packet, and marks every packet that it passes on.
class MarkingHeadDrop final : public Discipline {
 public:
  using Discipline::Discipline;

 private:
  void enqueue(Packet& packet, Time now) override {
    if (!has_room_for(packet)) drop(queue_.pop_front(), DropReason::kQueueFull, now);
    queue_.push_back(packet);
  }

  Packet* dequeue(Time /*now*/) override {
    mark(queue_.front());
    return &queue_.pop_front();
  }

  PacketQueue queue_;
};

TEST(DisciplineInterface, LetsADisciplineDropOrMarkThePacketsThatItHolds) {
  const Scenario scenario;
  QueueSpec queue{.buffer_packets = 2};
  queue.discipline.keys["ecn"] = 1;
  std::vector<const Packet*> dropped;
  const auto on_drop = [&](Packet& packet, DropReason /*reason*/, bool was_admitted, Time /*now*/) {
    EXPECT_TRUE(was_admitted);
    dropped.push_back(&packet);
  };
  MarkingHeadDrop discipline({scenario, queue, true, Random(1, "test", "discipline"), on_drop});
  std::array<Packet, 3> packets;
  packets[1].ecn = Ecn::kCapable;
  for (Packet& packet : packets) EXPECT_TRUE(discipline.arrive(packet, false, Time()));
  EXPECT_THAT(dropped, ElementsAre(packets.data()));
  EXPECT_EQ(discipline.waiting_packets(), 2U);
  EXPECT_EQ(discipline.depart(Time())->ecn, Ecn::kCongestionExperienced);
  EXPECT_EQ(discipline.depart(Time())->ecn, Ecn::kNotCapable);
  EXPECT_EQ(discipline.depart(Time()), nullptr);
}

}  // namespace
}  // namespace linklab
