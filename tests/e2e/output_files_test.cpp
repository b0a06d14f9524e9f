#include "report/data/json.h"
#include "report/data/json_reader.h"
#include "support/support.h"

namespace linklab {
namespace {

TEST(OutputFiles, AnOutputNeverReplacesTheScenario) {
  const TempFolder folder;
  EXPECT_EQ(shell("linklab examples mm1 >m.yaml; linklab run m.yaml --trace ./m.yaml", folder).status, 2);
  EXPECT_THAT(folder.read("m.yaml"), HasSubstr("senders:"));
}

TEST(OutputFiles, ResultIsPrintedWhenTheTraceCannotBeWritten) {
  const Outcome run = shell("linklab run mm1 --clock virtual --trace /dev/full");
  EXPECT_EQ(run.status, 1);
  EXPECT_THAT(run.out, HasSubstr("Verdict"));
  EXPECT_THAT(run.err, HasSubstr("No space left"));
}

TEST(OutputFiles, NeverOverwriteInputsOrOtherOutputs) {
  const TempFolder folder;
  folder.write("link", "1\n");
  for (const char* outputs : {"--trace ./link", "--pcap link", "--trace same --pcap same", "--trace same --pcap ./same",
                              "--out o --trace o/results.csv"})
    EXPECT_EQ(shell(std::string("linklab run mm1 --clock virtual --set line.trace=link ") + outputs, folder).status, 2)
        << outputs;
  EXPECT_EQ(folder.read("link"), "1\n");
  shell("linklab predict mm1 --json > p.json; { echo before; linklab report p.json -o -; echo after; } > all", folder);
  EXPECT_THAT(folder.read("all"), AllOf(testing::StartsWith("before\n<"), testing::EndsWith("after\n")));
}

TEST(OutputFiles, AreSavedWhenStandardOutputFails) {
  const TempFolder folder;
  const Outcome closed =
      shell("mkfifo p; (exec 9<p) & exec 8>p; wait; linklab run mm1 --clock virtual --out a >&8", folder);
  EXPECT_EQ(closed.status, 1);
  EXPECT_THAT(closed.err, Not(HasSubstr("error")));
  const Outcome full = shell("linklab run mm1 --clock virtual --out b >/dev/full", folder);
  EXPECT_EQ(full.status, 1);
  EXPECT_THAT(full.err, HasSubstr("No space left"));
  EXPECT_EQ(folder.read("a/result.json"), folder.read("b/result.json"));
  EXPECT_EQ(json_at(folder.read("a/result.json"), "complete"), "true");
}

TEST(OutputFiles, PredictPrintsEvenIfItCannotSave) {
  const Outcome ran = shell("(ulimit -f 1; linklab predict mm1 --out small) | cat; exit ${PIPESTATUS[0]}");
  EXPECT_EQ(ran.status, 1);
  EXPECT_THAT(ran.out, HasSubstr("Mean delay"));
  EXPECT_THAT(ran.err, HasSubstr("result.json was not written"));
}

TEST(OutputFiles, AFailedCaptureIsReportedAndLeavesNoFile) {
  const TempFolder folder;
  const Outcome full = shell("linklab run mm1 --clock virtual --pcap /dev/full");
  EXPECT_EQ(full.status, 1);
  EXPECT_THAT(full.out, HasSubstr("Verdict"));
  EXPECT_THAT(full.err, HasSubstr("No space left"));
  const Outcome cut = shell("ulimit -f 64; linklab run mm1 --clock virtual --pcap a.pcap", folder);
  EXPECT_EQ(cut.status, 1);
  EXPECT_THAT(cut.err, HasSubstr("a.pcap was not written"));
  EXPECT_THAT(folder.names(), ElementsAre());
}

TEST(OutputFiles, SweepResumesAfterAFullDisk) {
  const TempFolder folder;
  const std::string sweep = "linklab sweep mm1 --vary load=0.1:0.9:0.1 --json";
  folder.write(
      "twice",
      "mkdir disk; mount -t tmpfs -o size=9000K none disk || exit 99\nhead -c 8900K /dev/zero > disk/ballast\n" +
          sweep +
          " --out disk/o >/dev/null; echo $? >&2\n"
          "rm disk/ballast; " +
          sweep + " --out disk/o");
  const Outcome ran = shell("unshare -rm true || exit 99; unshare -rm bash twice", folder);
  if (ran.status == 99) GTEST_SKIP() << "this host denies user namespaces";
  EXPECT_THAT(ran.err,
              AllOf(HasSubstr("Free some space, and run the command again.\n1\n"), HasSubstr("already saved")));
  EXPECT_EQ(ran.out, shell(sweep).out);
}

TEST(OutputFiles, NeverReplaceUserFilesOrCompleteResults) {
  const TempFolder folder;
  for (const std::string name : {"results.csv", "report.html"}) {
    EXPECT_EQ(shell("rm -f *; echo mine > " + name + "; linklab run mm1 --clock virtual --out .", folder).status, 2);
    EXPECT_EQ(folder.read(name), "mine\n");
  }
  const Outcome ran = shell(
      "run='linklab run mm1 --clock virtual --packets 1e12 --out kept'; "
      "linklab predict mm1 --set packets=1e12 --out kept && "
      "sed -i 's/\"format\": 1,/& \"clock\": \"virtual\", \"complete\": true,/' kept/result.json && cp "
      "kept/result.json whole; "
      "$run & for i in $(seq 3000); do grep -q 'SigCgt.*[13579bdf]$' /proc/$!/status && break; sleep 0.01; done; kill "
      "-HUP $!; wait $!",
      folder);
  EXPECT_EQ(ran.status, 130) << ran.err;
  EXPECT_EQ(folder.read("kept/result.json"), folder.read("whole"));
  EXPECT_EQ(json_at(folder.read("kept/incomplete/result.json"), "complete"), "false");
}

TEST(OutputFiles, FailedWriteLeavesNoPartialFile) {
  const TempFolder folder;
  const Outcome ran =
      shell("(ulimit -f 4; linklab run mm1 --clock virtual --out small) | cat; exit ${PIPESTATUS[0]}", folder);
  EXPECT_EQ(ran.status, 1);
  EXPECT_THAT(ran.err, HasSubstr("result.json was not written"));
  EXPECT_THAT(ran.out, HasSubstr("Verdict"));
  EXPECT_EQ(shell("test -d small", folder).status, 0);
  EXPECT_EQ(shell("ls -A small | grep -v csv", folder).out, "");
}

TEST(OutputFiles, CsvEscapesNames) {
  const TempFolder folder;
  folder.write("odd.yaml",
               R"({name: "=1+1", senders: [{name: "@a,b", arrivals: 1ms, to: c}], receivers: [{name: c}]})");
  shell("linklab sweep odd.yaml --vary duration=1s,2s --out odd", folder);
  const std::string csv = folder.read("odd/results.csv");
  EXPECT_TRUE(csv.starts_with("run,duration,replication,kind,node,figure,measured,low,high,predicted,verdict\n"));
  EXPECT_THAT(csv, HasSubstr("\n\"'=1+1\",2s,0,sender,\"'@a,b\",sent,2000,,,,\n"));
}

TEST(OutputFiles, JsonRoundTrips) {
  for (const char* command :
       {"run aloha-bistable --duration 50ms", "predict jackson", "compare mm1 md1 --clock virtual",
        "sweep mm1 --vary load=0.5,2 --seed 18446744073709551615 --duration 1s"}) {
    const std::string json = shell(std::string("linklab ") + command + " --json").out;
    EXPECT_EQ(document_json(parse_document(json, "test")), json);
  }
  const std::string later = R"({"format": 1, "new": [{"a": [1]}], "total": {"sent": 3, "newer": null}})";
  EXPECT_EQ(std::get<result::Result>(parse_document(later, "test")).total().sent(), 3U);
}

}  // namespace
}  // namespace linklab
