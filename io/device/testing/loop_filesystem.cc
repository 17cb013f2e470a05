#include "io/device/testing/loop_filesystem.h"

#include <sys/mount.h>
#include <unistd.h>

#include <cstdlib>

#include <fmt/format.h>

namespace joinbench::io::testing {

LoopFilesystem::LoopFilesystem(const std::string& type, uint64_t bytes, unsigned sector_bytes) {
  if (geteuid() != 0) {
    problem_ = "mounting a filesystem needs root";
    return;
  }
  // Detaching a device that is in use only marks it, so it goes away with the mount.
  const std::string script = fmt::format(
      "cd \"$JOINBENCH_SCRATCH\" && mkdir mount && truncate -s {0} image && "
      "loop=$(losetup --find --show --direct-io=on --sector-size {1} image) && "
      "trap 'losetup -d $loop' EXIT && "
      "mkfs.{2} -q {3} $loop >/dev/null && mount $loop mount",
      bytes, sector_bytes, type,
      type == "ext4" ? "-b 4096 -E lazy_itable_init=0,lazy_journal_init=0" : "");
  setenv("JOINBENCH_SCRATCH", scratch_.path().c_str(), 1);
  if (std::system(script.c_str()) != 0) problem_ = "cannot make and mount " + type + " here";
}

LoopFilesystem::~LoopFilesystem() {
  if (problem_.empty()) umount2(path().c_str(), MNT_DETACH);
}

}  // namespace joinbench::io::testing
