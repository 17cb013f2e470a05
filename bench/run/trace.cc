#include "bench/run/trace.h"

#include <algorithm>

#include <fmt/format.h>

namespace joinbench::bench {
namespace {

const char* name_of(io::Role role) {
  if (role == io::Role::kTable) return "table";
  return role == io::Role::kSpill ? "spill" : "output";
}

}  // namespace

void TraceSample::add(const io::TraceEntry& request, size_t join) {
  if (!request.address || !request.pattern) return;
  if (request.folder->device_number() != device_number_) return;
  const SampledRequest point{request.seconds, *request.address, request.op, *request.pattern, join};
  if (++seen_ <= kPoints) {
    points_.push_back(point);
  } else if (const uint64_t slot = random_() % seen_; slot < kPoints) {
    points_[slot] = point;
  }
}

std::vector<SampledRequest> TraceSample::points() const {
  std::vector<SampledRequest> sorted = points_;
  std::sort(sorted.begin(), sorted.end(),
            [](const SampledRequest& a, const SampledRequest& b) { return a.seconds < b.seconds; });
  return sorted;
}

IoLog::IoLog(const std::filesystem::path& folder, const std::string& name)
    : folder_(folder), name_(name), log_(folder / (name + ".iolog")) {}

void IoLog::add(const io::TraceEntry& request) {
  const auto [known, is_new] = files_.try_emplace(request.file);
  LoggedFile& file = known->second;
  if (is_new) {
    file.name = fmt::format("joinbench-{}.{}", files_.size(), name_of(request.role));
    pending_ += fmt::format("{0} add\n{0} open\n", file.name);
  }
  file.bytes = std::max(file.bytes, request.offset + request.bytes);
  pending_ +=
      fmt::format("{} {} {} {}\n", file.name, request.op == io::Op::kRead ? "read" : "write",
                  request.offset, request.bytes);
  if (pending_.size() > 256 * io::kKiB) flush();
}

void IoLog::flush() {
  try {
    if (!failure_) log_.write(pending_);
  } catch (const std::exception&) {
    failure_ = std::current_exception();
  }
  pending_.clear();
}

void IoLog::commit(size_t depth) {
  for (const auto& [id, file] : files_) {
    pending_ += file.name + " close\n";
  }
  flush();
  if (failure_) std::rethrow_exception(failure_);
  log_.commit();
  write_output(folder_ / (name_ + ".fio"), job_text(depth));
}

std::string IoLog::job_text(size_t depth) const {
  std::string text = fmt::format(
      "; Copy this file and {0}.iolog to a folder on the device, and run there: fio {0}.fio\n",
      name_);
  for (const auto& [id, file] : files_) {
    // fio writes a file in full when it is to be read; unwritten space would read with no I/O.
    text += fmt::format("\n[make-{0}]\nfilename={0}\nsize={1}\nrw=read\ncreate_only=1\n", file.name,
                        file.bytes);
  }
  return text + fmt::format(
                    "\n[replay]\nstonewall\nread_iolog={}.iolog\nioengine=io_uring\ndirect=1\n"
                    "iodepth={}\n",
                    name_, depth);
}

}  // namespace joinbench::bench
