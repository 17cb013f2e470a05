// A FUSE filesystem of one file, /disk, that keeps its data in an image and holds back each answer
// until a model says that it is due. The script beside it puts a loop device and ext4 on top.
//
// One thread takes requests as they come and answers them in the model's order, so the model sees
// the whole queue. The model keeps its own time: a late answer does not delay the ones behind it.
#define FUSE_USE_VERSION 31

#include <fcntl.h>
#include <fuse_lowlevel.h>
#include <poll.h>
#include <sched.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <chrono>
#include <cinttypes>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <optional>
#include <string_view>
#include <system_error>
#include <unordered_map>

#include "image.h"
#include "model/models.h"

namespace spindle {
namespace {

constexpr fuse_ino_t kDiskInode = 2;
constexpr double kAttributeSeconds = 1e6;  // they never change
// Measured: what the way through the loop device and FUSE, there and back, adds to a request.
constexpr double kPathSeconds = 50e-6;
// With nobody waiting, the model is run only to keep the totals fresh.
constexpr double kIdleStepSeconds = 20e-3;

class Server {
 public:
  Server(std::unique_ptr<Drive> drive, const char* image_path, const char* stats_path)
      : drive_(std::move(drive)),
        stats_(open(stats_path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0644)),
        image_(image_path) {
    if (stats_ < 0) throw std::system_error(errno, std::generic_category(), stats_path);
    drive_->allow_for_path(kPathSeconds);
    publish_totals();
  }

  static Server& of(fuse_req_t call) { return *static_cast<Server*>(fuse_req_userdata(call)); }

  struct stat attributes(fuse_ino_t inode) const {
    struct stat status {};
    status.st_ino = inode;
    status.st_nlink = 1;
    status.st_mode = inode == kDiskInode ? S_IFREG | 0600 : S_IFDIR | 0700;
    if (inode == kDiskInode) status.st_size = image_.size_bytes();
    return status;
  }

  // `data` is that of a write.
  void submit(fuse_req_t call, Operation operation, Extent extent, const char* data = nullptr) {
    const uint64_t id = next_id_++;
    Pending& pending = pending_[id] = {call, {id, operation, extent, clock_seconds()}};
    drive_->submit(pending.request);
    if (operation == Operation::kFlush) return stored(id, 0);
    if (extent.bytes() > static_cast<int64_t>(Image::kMostBytes)) return stored(id, -EINVAL);
    pending.buffer = image_.take_buffer();
    if (data != nullptr) std::copy_n(data, extent.bytes(), pending.buffer->bytes.data());
    if (const int error = image_.start(pending.request, *pending.buffer)) stored(id, error);
  }

  // Until the filesystem is unmounted.
  void run(fuse_session* session) {
    std::array<pollfd, 2> sources = {
        {{fuse_session_fd(session), POLLIN, 0}, {image_.event_file(), POLLIN, 0}}};
    fuse_buf message{};
    while (fuse_session_exited(session) == 0) {
      const std::optional<timespec> timeout = time_to_next_event();
      ppoll(sources.data(), sources.size(), timeout ? &*timeout : nullptr, nullptr);
      if (sources[0].revents != 0) {
        const int bytes = fuse_session_receive_buf(session, &message);
        if (bytes > 0) fuse_session_process_buf(session, &message);
        if (bytes < 0 && bytes != -EINTR && bytes != -EAGAIN) break;
      }
      if (sources[1].revents != 0) {
        for (const Image::Outcome& outcome : image_.collect()) {
          stored(outcome.id, outcome.result);
        }
      }
      run_model();
    }
    std::free(message.mem);
  }

 private:
  // It is answered once it is due and the image has done its part.
  struct Pending {
    fuse_req_t call;
    Request request;
    std::unique_ptr<Image::Buffer> buffer = {};
    std::optional<int64_t> result = {};
    bool due = false;
  };

  double clock_seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - started_).count();
  }

  std::optional<timespec> time_to_next_event() const {
    const double until_seconds = drive_->next_event_seconds();
    if (until_seconds == kNever) return std::nullopt;
    const double seconds =
        std::max(until_seconds - clock_seconds(), pending_.empty() ? kIdleStepSeconds : 0);
    return timespec{static_cast<time_t>(seconds), static_cast<long>(std::fmod(seconds, 1) * 1e9)};
  }

  void run_model() {
    const std::vector<uint64_t> ids = drive_->collect(clock_seconds());
    if (!ids.empty() || pending_.empty()) publish_totals();
    for (const uint64_t id : ids) {
      pending_.at(id).due = true;
      answer_if_ready(id);
    }
  }

  void stored(uint64_t id, int64_t result) {
    pending_.at(id).result = result;
    answer_if_ready(id);
  }

  void answer_if_ready(uint64_t id) {
    Pending& pending = pending_.at(id);
    if (!pending.due || !pending.result) return;
    if (*pending.result < 0 || pending.request.operation == Operation::kFlush) {
      fuse_reply_err(pending.call, static_cast<int>(-*pending.result));
    } else if (pending.request.operation == Operation::kWrite) {
      fuse_reply_write(pending.call, *pending.result);
    } else {
      fuse_reply_buf(pending.call, pending.buffer->bytes.data(), *pending.result);
    }
    if (pending.buffer) image_.give_back(std::move(pending.buffer));
    pending_.erase(id);
  }

  // The line has a fixed width, so each one covers the last and the file is always whole JSON.
  void publish_totals() const {
    const Totals& totals = drive_->totals();
    std::array<char, 200> line{};
    const int length = std::snprintf(
        line.data(), line.size(),
        "{\"seeks\":%12" PRId64 ",\"read_bytes\":%16" PRId64 ",\"write_bytes\":%16" PRId64
        ",\"busy_seconds\":%14.4f,\"cache_hit_bytes\":%16" PRId64 "}\n",
        totals.seeks, totals.read_bytes, totals.write_bytes, totals.busy_seconds,
        totals.cache_hit_bytes);
    if (pwrite(stats_, line.data(), length, 0) != length) std::perror("spindle: stats");
  }

  std::unique_ptr<Drive> drive_;
  int stats_;
  std::chrono::steady_clock::time_point started_ = std::chrono::steady_clock::now();
  uint64_t next_id_ = 0;
  std::unordered_map<uint64_t, Pending> pending_;
  Image image_;  // after the buffers that it may still be using
};

Extent extent_of(off_t offset, size_t bytes) {
  return {offset, offset + static_cast<off_t>(bytes)};
}

fuse_lowlevel_ops operations() {
  fuse_lowlevel_ops on{};
  on.init = [](void* /*server*/, fuse_conn_info* connection) {
    connection->max_write = Image::kMostBytes;  // which limits reads too
    connection->max_background = Image::kMostInFlight;
    connection->congestion_threshold = Image::kMostInFlight;
  };
  on.lookup = [](fuse_req_t call, fuse_ino_t /*parent*/, const char* name) {
    fuse_entry_param entry{};  // inode 0 is "no such file"
    if (std::string_view(name) == "disk") entry.ino = kDiskInode;
    entry.attr = Server::of(call).attributes(entry.ino);
    entry.attr_timeout = entry.entry_timeout = kAttributeSeconds;
    fuse_reply_entry(call, &entry);
  };
  on.getattr = [](fuse_req_t call, fuse_ino_t inode, fuse_file_info* /*file*/) {
    const struct stat status = Server::of(call).attributes(inode);
    fuse_reply_attr(call, &status, kAttributeSeconds);
  };
  on.open = [](fuse_req_t call, fuse_ino_t /*inode*/, fuse_file_info* file) {
    file->direct_io = 1;
    fuse_reply_open(call, file);
  };
  on.read = [](fuse_req_t call, fuse_ino_t, size_t bytes, off_t offset, fuse_file_info*) {
    Server::of(call).submit(call, Operation::kRead, extent_of(offset, bytes));
  };
  on.write = [](fuse_req_t call, fuse_ino_t, const char* data, size_t bytes, off_t offset,
                fuse_file_info*) {
    Server::of(call).submit(call, Operation::kWrite, extent_of(offset, bytes), data);
  };
  on.fsync = [](fuse_req_t call, fuse_ino_t, int /*data_only*/, fuse_file_info*) {
    Server::of(call).submit(call, Operation::kFlush, {});
  };
  return on;
}

// A drive does not wait for the processor, however busy that is.
void take_priority() {
  prctl(PR_SET_TIMERSLACK, 1);
  const sched_param priority{.sched_priority = 1};
  if (sched_setscheduler(0, SCHED_FIFO, &priority) == 0) return;
  if (setpriority(PRIO_PROCESS, 0, -20) == 0) return;
  std::fputs("spindle: cannot raise its priority; a busy machine will slow the device\n", stderr);
}

// Writes a line once the filesystem is mounted, and returns when it is unmounted.
int serve(Server& server, char* program, const char* mount_point) {
  fuse_args arguments = FUSE_ARGS_INIT(1, &program);
  const fuse_lowlevel_ops on = operations();
  fuse_session* session = fuse_session_new(&arguments, &on, sizeof on, &server);
  if (session == nullptr || fuse_session_mount(session, mount_point) != 0) return 1;
  take_priority();
  setsid();  // Ctrl-C must leave the device working, so that it can be unmounted
  std::puts("ready");
  std::fflush(stdout);
  server.run(session);
  fuse_session_destroy(session);
  return 0;
}

}  // namespace
}  // namespace spindle

int main(int argc, char** argv) try {
  const std::string_view command = argc > 1 ? argv[1] : "";
  if (command == "capacity" && argc >= 3) {
    const auto drive = spindle::make_drive(argv[2], {argv + 3, argv + argc});
    std::printf("%" PRId64 "\n", drive->capacity_bytes());
    return 0;
  }
  if (command == "serve" && argc >= 6) {
    spindle::Server server(spindle::make_drive(argv[5], {argv + 6, argv + argc}), argv[2], argv[3]);
    return spindle::serve(server, argv[0], argv[4]);
  }
  std::fprintf(stderr,
               "usage: %s capacity MODEL [SETTING]...\n"
               "       %s serve IMAGE STATS MOUNT_POINT MODEL [SETTING]...\n",
               argv[0], argv[0]);
  return 2;
} catch (const std::exception& error) {
  std::fprintf(stderr, "spindle: %s\n", error.what());
  return 2;
}
