#include "drive.h"

#include <algorithm>

namespace spindle {

void Drive::submit(const Request& request) {
  run_until(request.arrived_seconds);
  if (request.operation == Operation::kRead) totals_.read_bytes += request.extent.bytes();
  if (request.operation == Operation::kWrite) totals_.write_bytes += request.extent.bytes();
  accept(request);
}

std::vector<uint64_t> Drive::collect(double now_seconds) {
  run_until(now_seconds);
  std::vector<uint64_t> ids;
  while (!completions_.empty() && completions_.begin()->first <= now_seconds) {
    ids.push_back(completions_.begin()->second);
    completions_.erase(completions_.begin());
  }
  return ids;
}

double Drive::next_event_seconds() const {
  if (completions_.empty()) return next_step_seconds();
  return std::min(completions_.begin()->first, next_step_seconds());
}

void Drive::complete(const Request& request, double done_seconds) {
  completions_.emplace(done_seconds, request.id);
}

void Drive::run_until(double now_seconds) {
  while (next_step_seconds() <= now_seconds) {
    step();
  }
}

double Resource::use(double from_seconds, double for_seconds) {
  free_at_seconds_ = std::max(free_at_seconds_, from_seconds) + for_seconds;
  return free_at_seconds_;
}

}  // namespace spindle
