// Disk space for Files, in one folder or striped over several.
//
// Under SpillLayout::kFiles each File gets an operating-system file to itself, until descriptors
// run short and they begin to share. Under kLog all Files append to one, so that writes are
// sequential and reads scattered. Space that a File gives back is used again before more is
// allocated, and nothing is deleted until the Space goes: discards would disturb a timed join.
// Only a file in the page cache is emptied once it is unused, so that its pages are never written.
#pragma once

#include <memory>
#include <mutex>
#include <vector>

#include "io/folder.h"
#include "io/free_list.h"
#include "io/temp_file.h"

namespace joinbench::io {

enum class SpillLayout { kFiles, kLog };

// What the accounting books a file's traffic under.
enum class Role : uint8_t { kTable, kSpill, kOutput };

// A run of bytes in a TempFile.
struct Extent {
  TempFile* file = nullptr;
  uint64_t offset = 0;
  uint64_t bytes = 0;
};

// Thread-safe, and no thread waits while another opens or grows a file that it does not need. It
// must outlive its Files.
class Space {
 public:
  // Throws UsageError if a folder does not offer `way`.
  Space(std::vector<Folder> folders, Role role, SpillLayout layout = SpillLayout::kFiles,
        SpillIo way = SpillIo::kDirect);

  Role role() const { return role_; }
  SpillLayout layout() const { return layout_; }
  size_t folder_count() const { return folders_.size(); }
  // The most that its files have taken at one time.
  uint64_t allocated_bytes() const;

  // The folder for the next stripe.
  size_t next_folder();
  // Up to `bytes` in that folder, next to `previous` if that can be had.
  Extent allocate(size_t folder, const Extent* previous, uint64_t bytes);
  void release(const Extent& extent);

 private:
  struct Container {
    Container(const Folder& folder, SpillIo way) : file(folder, way) {}
    bool idle() const { return free.total() == size_bytes; }

    TempFile file;
    FreeList free;
    uint64_t size_bytes = 0;  // the file's, but for any growth that is under way
    uint64_t log_end = 0;
    bool emptied = false;  // and not yet given to another File
    std::mutex growing;    // taken before mutex_
  };
  using Containers = std::vector<std::unique_ptr<Container>>;

  using Lock = std::unique_lock<std::mutex>;

  // These hold mutex_ on entry and on return, and let go of it around system calls.
  Extent allocate_in_log(Lock& lock, size_t folder, uint64_t bytes);
  Container* open_container(Lock& lock, size_t folder, size_t most_containers);
  // Grows the file by `bytes` unless it has `least_bytes` free in one piece.
  void make_room(Lock& lock, Container& container, uint64_t least_bytes, uint64_t bytes);
  void empty_if_idle(Lock& lock, Container& container);
  Container& container_of(const TempFile* file);

  const std::vector<Folder> folders_;
  const Role role_;
  const SpillLayout layout_;
  const SpillIo way_;
  const size_t max_containers_;  // in each folder
  std::mutex opening_;           // taken before mutex_
  mutable std::mutex mutex_;
  std::vector<Containers> containers_;  // by folder
  uint64_t held_bytes_ = 0;
  uint64_t peak_bytes_ = 0;
  size_t next_folder_ = 0;
  size_t next_shared_ = 0;
};

}  // namespace joinbench::io
