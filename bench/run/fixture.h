// All that the cases of a group need before one is timed: their tables on the device, their
// indexes, and the answers they must give.
#pragma once

#include <deque>
#include <list>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "bench/database/instance.h"
#include "bench/run/testbed.h"
#include "workloads/dataset.h"

namespace joinbench::bench {

// It points into its GroupFixture. A case that is no batch has one join, in one slot.
struct CaseFixture {
  std::vector<workloads::Query> queries;  // for each join
  std::vector<joins::Answer> expected;    // the same
  std::vector<joins::Slot> slots = {};
  uint64_t input_bytes = 0;
  std::optional<double> index_build_seconds = {};
  std::optional<joins::BatchPrediction> prediction = {};
  std::optional<double> paper_pages = {};
  double zone_factor = 1;    // see DeviceWork
  bool is_for_slow = false;  // as the device was at the last tuning
  const Instance* database = nullptr;
  // With `memory: least`, the case in the memory that the last search ended with.
  std::optional<workloads::Case> at_least_memory = {};

  // Gives the queries their profile and their slots, and makes the predictions, for the device as
  // it is now.
  void tune(const workloads::Case& a_case, const Testbed& testbed);
};

// The runtimes need not outlive it. Everything here throws UsageError, IoError or Stopped.
class GroupFixture {
 public:
  // Makes the tables that the group shares. Those of a batch's further joins come with its case.
  GroupFixture(io::Runtime& runtime, const io::Folder& folder, const workloads::Tables& tables);

  CaseFixture prepare(io::Runtime& runtime, const workloads::Case& a_case, const Testbed& testbed);
  // Completes a database's case. It starts processes, so no runtime should hold memory or cores.
  // Throws DatabaseError too.
  void load_database(const workloads::Case& a_case, const Testbed& testbed, CaseFixture& fixture,
                     const Instance::Progress& progress);

 private:
  struct Indexed {
    std::vector<joins::Input> inputs;
    double build_seconds = 0;
  };
  struct Stored {
    workloads::Dataset dataset;
    std::map<std::string, Indexed> indexed = {};  // by what the indexes hold
  };
  struct Database {
    workloads::Recipe::Storage storage;
    std::optional<Instance> instance = {};
    bool has_cases = false;    // that point to it
    std::string failure = {};  // of a load, after which it takes no more
  };
  Stored& store(io::Runtime& runtime, const workloads::Tables& tables);
  // Returns the time that building them took, now or for an earlier case.
  std::optional<double> add_indexes(io::Runtime& runtime, Stored& stored,
                                    const workloads::Case& join, workloads::Query& query);

  io::Space space_;
  std::deque<Stored> stored_;
  std::list<Database> databases_;
};

}  // namespace joinbench::bench
