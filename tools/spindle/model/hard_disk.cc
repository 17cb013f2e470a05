#include "hard_disk.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace spindle {
namespace {

// Published for a nearline drive, taken to have 256 MiB: its write cache holds about 5,400 writes
// or 85 MB, and takes 2,000 scattered writes a second. Other caches get the same shares.
constexpr double kDirtyShare = 85e6 / (256 * kMiB);
constexpr double kDirtyWritesPerByte = 5400.0 / (256 * kMiB);
constexpr double kScatteredWriteSeconds = 1.0 / 2000;
// Published: the best sequential rate of a SATA SSD, which is the link's.
constexpr double kLinkBytesPerSecond = 553e6;
// Fitted to the published 10 to 12 reads a second of a random reader beside a sequential writer.
constexpr double kTurnSeconds = 75e-3;
// The least time between writes that are not neighbours. Fitted to those published within 1 GiB.
constexpr double kWriteGapSeconds = 0.5e-3;

// Assumed.
constexpr double kCommandSeconds = 50e-6;
constexpr double kLongestWaitSeconds = 0.5;  // then a request goes first, wherever it lies
constexpr double kPauseSeconds = 2e-3;       // without a read, before writing back unasked
constexpr double kNearlyFull = 0.75;
constexpr size_t kSegments = 32;
constexpr int64_t kReadAheadStepBytes = 32 * kKiB;  // reading ahead can be broken off this often
constexpr int64_t kLogBytes = kGiB;                 // the log's place on the platter
constexpr int64_t kLargestLoggedBytes = 64 * kKiB;  // a flush puts larger writes in their places
constexpr int64_t kLogStepBytes = 4 * kMiB;         // what goes to the persistent cache at once

}  // namespace

HardDisk::HardDisk(const HardDiskSpec& spec)
    : Drive(spec.platter.capacity_bytes),
      spec_(spec),
      platter_(spec.platter),
      most_clean_bytes_(spec.cache_bytes),
      most_dirty_bytes_(spec.write_cache ? spec.cache_bytes * kDirtyShare : 0),
      most_dirty_writes_(spec.cache_bytes * kDirtyWritesPerByte) {
  spec_.read_ahead_bytes = std::min(spec.read_ahead_bytes, spec.cache_bytes / 2);
  if (!spec.retention) {
    most_clean_bytes_ = std::min<int64_t>(spec.cache_bytes, kSegments * spec_.read_ahead_bytes);
  }
  if (!spec.shingles) return;
  if (most_dirty_bytes_ == 0) throw std::invalid_argument("a shingled disk needs its write cache");
  shingles_.emplace(*spec.shingles);
}

void HardDisk::accept(const Request& request) {
  now_seconds_ = request.arrived_seconds;
  if (shingles_) shingles_->rest(now_seconds_ - busy_until_seconds_);
  busy_until_seconds_ = std::max(busy_until_seconds_, now_seconds_);
  if (request.operation == Operation::kRead) {
    if (!answer_from_cache(request)) queue_.push_back(request);
  } else if (request.operation == Operation::kWrite && most_dirty_bytes_ == 0) {
    queue_.push_back(request);
  } else {
    waiting_.push_back(request);
    admit_writes();
  }
  if (!job_) start_next_job();
}

void HardDisk::step() {
  now_seconds_ = step_seconds_;
  if (job_) finish(*job_);
  job_.reset();
  admit_writes();
  for (auto request = queue_.begin(); request != queue_.end();) {
    request = answer_from_cache(*request) ? queue_.erase(request) : request + 1;
  }
  start_next_job();
}

// The cache

// What the platter has to give or take.
Extent HardDisk::missing_part(const Request& request) const {
  Extent rest = request.extent;
  if (request.operation != Operation::kRead) return rest;
  for (int64_t before = -1; rest.begin != before;) {
    before = rest.begin;
    rest.begin = std::max(clean_.first_missing(rest), dirty_.first_missing(rest));
  }
  return rest;
}

bool HardDisk::answer_from_cache(const Request& request) {
  if (missing_part(request).bytes() > 0) return false;
  const Extent& extent = request.extent;
  complete(request,
           link_.use(now_seconds_, extent.bytes() / kLinkBytesPerSecond) + kCommandSeconds);
  if (request.arrived_seconds == now_seconds_) totals_.cache_hit_bytes += extent.bytes();
  note_read(request);
  // A reader that is catching up with the head keeps it going.
  if (extent.end <= head_ && head_ <= read_ahead_end_) {
    const int64_t wanted_end = std::min(extent.end + spec_.read_ahead_bytes, capacity_bytes());
    read_ahead_end_ = std::max(read_ahead_end_, wanted_end);
  }
  return true;
}

// Returns how long a stream the reader came back to: zero for a jump, and for a request that was
// sent along with its neighbour, since that may be the other half of one.
int64_t HardDisk::note_read(const Request& request) {
  keep(request.extent);
  last_read_seconds_ = now_seconds_;
  Stream stream{request.extent, now_seconds_};
  const auto before = std::find_if(streams_.begin(), streams_.end(), [&](const Stream& other) {
    return other.extent.end == request.extent.begin;
  });
  bool came_back = false;
  if (before != streams_.end()) {
    came_back = request.arrived_seconds > before->answered_seconds;
    stream.extent.begin = before->extent.begin;
    streams_.erase(before);
  }
  streams_.push_back(stream);
  if (streams_.size() > kSegments) streams_.pop_front();
  return came_back ? stream.extent.bytes() : 0;
}

// For data that the host has sent or been sent.
void HardDisk::keep(Extent extent) {
  if (!spec_.retention) return clean_.remove(extent);
  clean_.add(extent);
  clean_.shrink_to(most_clean_bytes_);
}

// In order, so writes do not pass a flush. One that is larger than the cache has it to itself.
void HardDisk::admit_writes() {
  for (; !waiting_.empty(); waiting_.pop_front()) {
    const Request& request = waiting_.front();
    const Extent& extent = request.extent;
    const bool fits = request.operation == Operation::kWrite &&
                      dirty_.bytes() + extent.bytes() <= most_dirty_bytes_ &&
                      dirty_.entries().size() < most_dirty_writes_;
    if (!fits && dirty_.bytes() > (flush_waits() ? logged_.bytes() : 0)) return;
    double seconds = extent.bytes() / kLinkBytesPerSecond;
    if (request.operation == Operation::kWrite) {
      if (extent.begin != last_write_end_) seconds = std::max(seconds, kScatteredWriteSeconds);
      last_write_end_ = extent.end;
      dirty_.add(extent);
      logged_.remove(extent);
      if (shingles_ && shingles_->is_scattered(extent)) scattered_.push_back(extent);
      keep(extent);
    }
    complete(request, link_.use(now_seconds_, seconds) + kCommandSeconds);
  }
}

bool HardDisk::must_write_back() const {
  return !waiting_.empty() || dirty_.bytes() > kNearlyFull * most_dirty_bytes_ ||
         dirty_.entries().size() > kNearlyFull * most_dirty_writes_;
}

bool HardDisk::flush_waits() const {
  return !waiting_.empty() && waiting_.front().operation == Operation::kFlush;
}

bool HardDisk::is_logged(Extent extent) const {
  return logged_.first_missing(extent) == extent.end;
}

// The arm

void HardDisk::start_next_job() {
  step_seconds_ = kNever;
  if (is_writing_turn()) return start_write_back();
  if (head_ < promised_end_) return start_read_ahead();
  if (!queue_.empty()) return start_request();
  if (head_ < read_ahead_end_) return start_read_ahead();
  if (dirty_.bytes() == 0) return;
  step_seconds_ = last_read_seconds_ + kPauseSeconds;
  if (step_seconds_ <= now_seconds_) start_write_back();
}

bool HardDisk::is_writing_turn() {
  const bool has_reads = !queue_.empty() || head_ < promised_end_;
  const bool is_over = now_seconds_ >= turn_end_seconds_;
  const bool changes = writing_turn_ ? dirty_.bytes() == 0 || (is_over && has_reads)
                                     : must_write_back() && (is_over || !has_reads);
  if (changes) {
    writing_turn_ = !writing_turn_;
    turn_end_seconds_ = now_seconds_ + kTurnSeconds;
  }
  return writing_turn_;
}

void HardDisk::start_request() {
  // Only one in a turn, or a slow drive with a long queue would never get to reorder it.
  const bool overdue = now_seconds_ - queue_.front().arrived_seconds > kLongestWaitSeconds &&
                       now_seconds_ - last_overdue_seconds_ > kTurnSeconds;
  if (overdue) last_overdue_seconds_ = now_seconds_;
  const size_t choices = overdue ? 1 : std::min(queue_.size(), spec_.queue_depth);
  size_t best = 0;
  double best_seconds = kNever;
  for (size_t i = 0; i < choices; ++i) {
    // Firmware joins neighbours into one transfer, and so never starts in the middle of them.
    const auto leads_up = [&](const Request& other) {
      return other.operation == queue_[i].operation && other.extent.end == queue_[i].extent.begin;
    };
    if (std::any_of(queue_.begin(), queue_.begin() + choices, leads_up)) continue;
    const double seconds = access_seconds(Job::Kind::kRequest, missing_part(queue_[i]).begin);
    if (seconds < best_seconds) {
      best = i;
      best_seconds = seconds;
    }
  }
  start({Job::Kind::kRequest, missing_part(queue_[best]), queue_[best]});
  queue_.erase(queue_.begin() + best);
}

// If the head had stopped, it stays free for other work until its place comes round again.
void HardDisk::start_read_ahead() {
  const double wait_seconds = access_seconds(Job::Kind::kReadAhead, head_);
  if (wait_seconds > 0) {
    step_seconds_ = now_seconds_ + wait_seconds;
    return;
  }
  start({Job::Kind::kReadAhead, {head_, std::min(head_ + kReadAheadStepBytes, read_ahead_end_)}});
}

// Looks outwards from the head both ways, until the seek alone is longer than the best so far.
void HardDisk::start_write_back() {
  if (!scattered_.empty()) return start_scattered_writes();
  if (std::vector<Extent> writes = writes_to_log(); !writes.empty()) {
    return start_log(std::move(writes));
  }
  Extent best;
  double best_seconds = kNever;
  const auto search = [&](auto entry, auto end) {
    for (; entry != end && platter_.seek_seconds(head_, entry->first) < best_seconds; ++entry) {
      if (flush_waits() && is_logged(entry->second.extent)) continue;
      const double seconds = access_seconds(Job::Kind::kWriteBack, entry->first);
      if (seconds < best_seconds) {
        best = entry->second.extent;
        best_seconds = seconds;
      }
    }
  };
  const ExtentSet::Entries& entries = dirty_.entries();
  const auto next = entries.lower_bound(head_);
  search(next, entries.end());
  search(std::make_reverse_iterator(next), entries.rend());
  start({Job::Kind::kWriteBack, best});
}

// For a flush that waits: the small writes that have no neighbour in the cache.
std::vector<Extent> HardDisk::writes_to_log() const {
  if (!spec_.logs_on_flush || !flush_waits()) return {};
  const auto is_dirty = [&](int64_t at) { return dirty_.first_missing({at, at + 1}) > at; };
  std::vector<Extent> writes;
  for (const auto& [begin, entry] : dirty_.entries()) {
    const Extent& extent = entry.extent;
    if (extent.bytes() > kLargestLoggedBytes || is_logged(extent)) continue;
    if (!is_dirty(begin - 1) && !is_dirty(extent.end)) writes.push_back(extent);
  }
  return writes;
}

// Or, if the persistent cache has no room for the first of them, cleans a band.
void HardDisk::start_scattered_writes() {
  std::vector<Extent> writes;
  int64_t bytes = 0;
  while (!scattered_.empty() && bytes < kLogStepBytes && shingles_->has_room(scattered_.front())) {
    const Extent& extent = writes.emplace_back(scattered_.front());
    scattered_.pop_front();
    shingles_->add(extent);
    bytes += extent.bytes();
  }
  if (!writes.empty()) return start_log(std::move(writes));
  shingles_->clean();
  occupy({Job::Kind::kClean, {head_, head_}}, spec_.shingles->clean_seconds);
}

void HardDisk::start_log(std::vector<Extent> writes) {
  const int64_t begin = log_end_ < kLogBytes ? log_end_ : 0;
  log_end_ = begin;
  for (const Extent& extent : writes) {
    log_end_ += extent.bytes();
  }
  start({Job::Kind::kLog, {begin, log_end_}, {}, std::move(writes)});
}

double HardDisk::access_seconds(Job::Kind kind, int64_t offset) const {
  const bool scattered = kind == Job::Kind::kWriteBack && offset != head_;
  const double move_seconds =
      std::max(platter_.seek_seconds(head_, offset), scattered ? kWriteGapSeconds : 0);
  return move_seconds + platter_.wait_seconds(offset, now_seconds_ + move_seconds);
}

void HardDisk::start(const Job& job) {
  if (platter_.seek_seconds(head_, job.extent.begin) > 0) ++totals_.seeks;
  occupy(job, access_seconds(job.kind, job.extent.begin) + platter_.transfer_seconds(job.extent));
}

void HardDisk::occupy(const Job& job, double seconds) {
  totals_.busy_seconds += seconds;
  busy_until_seconds_ = step_seconds_ = now_seconds_ + seconds;
  if (job.kind != Job::Kind::kReadAhead) read_ahead_end_ = promised_end_ = 0;
  head_ = job.extent.end;
  job_ = job;
}

void HardDisk::finish(const Job& job) {
  if (job.kind == Job::Kind::kClean) return;
  if (job.kind == Job::Kind::kLog) {
    for (const Extent& extent : job.logged) {
      shingles_ ? dirty_.remove(extent) : logged_.add(extent);
    }
    return;
  }
  if (job.kind == Job::Kind::kWriteBack) {
    logged_.remove(job.extent);
    return dirty_.remove(job.extent);
  }
  if (job.kind == Job::Kind::kReadAhead) {
    clean_.add(job.extent);
    return clean_.shrink_to(most_clean_bytes_);
  }
  // The link carries the data while the head passes over it.
  complete(job.request, now_seconds_ + kCommandSeconds);
  if (job.request.operation == Operation::kWrite) return keep(job.extent);
  const int64_t stream_bytes = note_read(job.request);
  read_ahead_end_ = std::min(head_ + spec_.read_ahead_bytes, capacity_bytes());
  promised_end_ = std::min(head_ + stream_bytes, read_ahead_end_);
}

}  // namespace spindle
