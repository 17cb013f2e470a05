// Which cases run in the next round.
//
// A case whose workload names `repetitions` gets exactly those. Any other gets three first rounds,
// or two if it is hopeless. Further rounds go to the races and claims that the rule has left open,
// for as long as the budget of time lasts. The schedule runs nothing and reads no clock.
#pragma once

#include <span>
#include <vector>

#include "bench/results/comparison.h"
#include "bench/run/plan.h"
#include "bench/run/record.h"

namespace joinbench::bench {

// Identical contenders with a tenth of noise are shown level in about this many.
inline constexpr size_t kMostRounds = 300;

// Whether it has claims, and all are of counts. Its cases then need a single first round.
bool counts_only(const workloads::Experiment& experiment);

class Schedule {
 public:
  // It keeps each case's `planned` and the effort up to date. `cached` says that the whole run is
  // of a cache. All the arguments outlive it.
  Schedule(const workloads::Workload& workload, std::span<CaseRecord> cases, Effort& effort,
           bool cached);
  Schedule(const Schedule&) = delete;
  Schedule& operator=(const Schedule&) = delete;

  // Chooses the control from the forecasts, unless there is one, and counts the comparisons.
  void plan();

  // Begins a visit to one of groups_of(cases), and gives it its share of what is left of the
  // budget. Returns the last round that the group has run.
  size_t arrive(size_t group);
  // In the order to run them. Empty if the visit has no more.
  std::vector<Turn> next_round(size_t round, bool shuffle);

  // What a turn took with all its preparation, and what making the group's tables took.
  void book(const Turn& turn, double seconds);
  void book_staging(double seconds, std::span<const Turn> round);

 private:
  // Positions are in `records_` and in `view_.samples` alike.
  using Positions = std::vector<size_t>;

  // Cases that should run side by side once more.
  struct Need {
    Positions cases;
    bool yields = false;  // to the claims of its experiment
  };
  struct ClaimedPair {
    size_t subject;
    size_t rival;
    const workloads::Claim* claim;
  };
  struct Heat {
    std::vector<const Sample*> samples;
    bool has_claims;
    bool counts_only;  // its experiment's claims need no times
  };
  struct GroupState {
    Positions cases;
    std::vector<Heat> heats;
    std::vector<ClaimedPair> pairs;
    bool open = false;
    double staging_seconds = 0;
  };
  struct CaseState {
    size_t heat = 0;  // the cases of a heat run one after the other
    size_t joins = 0;
    double seconds = 0;  // that those took
    double extra_seconds = 0;
  };

  void add_heats();
  void add_claims();
  void refresh(const GroupState& group);
  void review_all();
  // Also plans the first rounds of the group's cases.
  std::vector<Need> review(GroupState& group);
  void add_claim_need(const ClaimedPair& pair, const GroupState& group,
                      std::vector<Need>& needs) const;
  void add_race_need(const Heat& heat, const Verdict& verdict, std::vector<Need>& needs) const;
  void add_lone_need(size_t lone, Positions with, std::vector<Need>& needs) const;
  Positions afford(std::vector<Need> needs) const;
  void add_twin(std::vector<Turn>& turns) const;
  void order(std::vector<Turn>& turns, size_t round, bool shuffle) const;

  size_t position_of(const Sample* sample) const { return sample - view_.samples.data(); }
  size_t position_of(const CaseRecord* record) const;
  size_t rounds_of(size_t position) const { return records_[position]->repetitions.size(); }
  bool may_run_more(size_t position) const;
  double join_seconds(size_t position) const;
  double round_seconds(const Positions& cases) const;
  double seconds_left() const;

  const workloads::Workload& workload_;
  Effort& effort_;
  std::vector<CaseRecord*> records_;  // those that are or will be in the result
  std::vector<CaseState> states_;
  Run view_;  // as `compare` will load it
  std::vector<GroupState> groups_;

  size_t group_ = 0;
  bool staged_ = false;
  double allowance_seconds_ = 0;  // what is left of this visit's share
  double reserve_seconds_ = 0;    // for the groups after it
};

}  // namespace joinbench::bench
