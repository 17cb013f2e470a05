#include "bench/views/doubt_text.h"

#include <fmt/format.h>

#include "bench/output/format.h"

namespace joinbench::bench {
namespace {

std::string unlike_text(const Doubt& doubt) {
  std::vector<std::string> uses;
  uses.reserve(doubt.values.size());
  for (const auto& [run, value] : doubt.values) {
    uses.push_back(fmt::format("{} has {}", run->title, value));
  }
  return fmt::format("The {} differ: {}.", doubt.subject, enumerate(uses));
}

std::string undecided_text(const Doubt& doubt) {
  const Run& run = *doubt.run;
  const std::string why = run.budget_seconds
                              ? " after " + format_seconds(run.spent_seconds) + " of further rounds"
                              : ", for want of repetitions";
  return fmt::format("{} of {} {} undecided{}.", doubt.count, plural(doubt.of, "setting"),
                     doubt.count == 1 ? "is" : "are", why);
}

std::string doubt_about_run(const Doubt& doubt) {
  using enum Doubt::Kind;
  const std::string cases = plural(doubt.count, "case");
  switch (doubt.kind) {
    case kWrongAnswers:
      return cases + " gave a wrong or unverified answer, and no time is shown.";
    case kAnswersDiffer:
      return fmt::format("The joins at {} gave different answers, and are not compared.",
                         doubt.subject);
    case kFailed:
      return cases + " failed.";
    case kCutShort:
      return fmt::format("{} stopped early, with the rounds so far kept: {}", cases, doubt.subject);
    case kPartial:
      return "The run is partial; `joinbench run --resume` completes it.";
    case kAllCached:
      return "Reads did not reach a device, so the times are those of a cache.";
    case kCacheServed:
      return fmt::format(
          "A cache served {}, which can decide no winner and no ratio{}.", cases,
          doubt.figure ? fmt::format("; --scale {:g} would avoid that", *doubt.figure) : "");
    case kUnregistered:
      return fmt::format(
          "Unlike in another run, not all buffers were registered (see ulimit -l), "
          "which can slow the {} that the device did not bound.",
          cases);
    case kDisturbed:
      return cases + " met other I/O on the device.";
    case kStalled:
      return cases + " lost time to other processes, a CPU quota, the host or a pause.";
    case kControlFailed:
      return fmt::format(
          "The control failed: two entries that ran one plan of {} came out {} apart. "
          "Believe no difference of that size.",
          doubt.subject, format_ratio(*doubt.figure));
    case kUndecided:
      return undecided_text(doubt);
    case kDrift:
      return fmt::format(
          "It did not take turns with {}, so drift could explain a small difference.",
          doubt.subject);
    default:
      return doubt.subject;
  }
}

}  // namespace

std::string describe(const Doubt& doubt, bool names_run) {
  if (doubt.kind == Doubt::Kind::kUnlike) return unlike_text(doubt);
  return (names_run ? "On " + doubt.run->title + ": " : "") + doubt_about_run(doubt);
}

}  // namespace joinbench::bench
