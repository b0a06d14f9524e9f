#include <sys/socket.h>

#include "net/process/message_channel.h"
#include "support/support.h"

namespace linklab {
namespace {

TEST(MessageChannel, SkipsALoginBannerAndPassesMessagesOfAnySizeWhole) {
  std::array<int, 2> ends{};
  ASSERT_EQ(socketpair(AF_UNIX, SOCK_STREAM, 0, ends.data()), 0);
  EventLoop loop;
  std::vector<std::string> received;
  MessageChannel reader(loop, Descriptor(ends[0]), Descriptor(dup(ends[0])),
                        [&](std::string_view message) { received.emplace_back(message); });
  reader.await_greeting("hello ");
  MessageChannel writer(loop, Descriptor(ends[1]), Descriptor(dup(ends[1])), [](std::string_view /*message*/) {});
  writer.send_greeting("Welcome!\nLast login: never" + std::string(100'000, '.') + "hello 1.2");
  Random random(3, "test", "messages");
  std::vector<std::string> sent = {""};
  while (sent.size() < 60) sent.emplace_back(random.below(1U << random.below(21)), static_cast<char>(random.bits()));
  for (const std::string& message : sent) writer.send(message);
  for (int turn = 0; turn < 100'000 && received.size() < sent.size(); ++turn) {
    writer.flush();
    loop.poll();
    loop.dispatch();
  }
  EXPECT_EQ(reader.greeting(), "1.2");
  EXPECT_TRUE(received == sent);
}

}  // namespace
}  // namespace linklab
