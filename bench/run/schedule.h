// Which cases run in the next round.
//
// A case whose workload names `repetitions` gets exactly those. Any other gets three first rounds,
// or two if it is out by then. Further rounds go to the open questions for as long as the budget of
// time lasts: first to putting out the contenders that seem slower, and then to the close races.
// The schedule runs nothing and reads no clock.
#pragma once

#include <span>
#include <vector>

#include "bench/run/plan.h"
#include "bench/summary/comparison.h"
#include "bench/summary/questions.h"

namespace joinbench::bench {

// Identical contenders with a tenth of noise are shown level in about this many.
inline constexpr size_t kMostRounds = 300;

// Whether it has claims, and all are of counts. Its cases then need a single first round.
bool counts_only(const workloads::Experiment& experiment);

// One join of a round.
struct Turn {
  CasePlan* plan;
  size_t group = 0;
  size_t round = 0;
  bool is_twin = false;   // the control's second entry
  bool is_extra = false;  // paid for from the budget
};

class Schedule {
 public:
  // It keeps each case's `planned` and the run's spending up to date. The agenda outlives it.
  explicit Schedule(Agenda& agenda);

  // Begins a visit to one of groups_of(cases), and gives it its share of what is left of the
  // budget. Returns the last round that the group has run.
  size_t arrive(size_t group);
  // In the order to run them. Empty if the visit has no more.
  std::vector<Turn> next_round(size_t round, bool shuffle);

  // What a turn took with all its preparation, and what making the group's tables took.
  void book(const Turn& turn, double seconds);
  void book_staging(double seconds, std::span<const Turn> round);

 private:
  // Positions are in the agenda's cases and in its run's alike.
  using Positions = std::vector<size_t>;

  // Cases that should run side by side once more.
  struct Need {
    Positions cases;
    bool can_wait = false;  // for the others
  };
  struct ClaimedPair {
    const workloads::Claim* claim;
    const Case* subject;
    const Case* rival;
  };
  struct GroupState {
    Positions cases;
    std::vector<Race> races;
    std::vector<ClaimedPair> pairs;
    bool open = false;
    double staging_seconds = 0;
  };
  struct CaseState {
    size_t group = 0;
    size_t race = 0;           // the cases of a race run one after the other
    bool counts_only = false;  // its experiment's claims need no times
    size_t joins = 0;
    double seconds = 0;  // that those took
    double extra_seconds = 0;
  };

  void add_experiment(const Experiment& experiment);
  // Also plans the first rounds of the group's cases.
  std::vector<Need> review(size_t group);
  void review_race(const Race& race, Positions& wanted, std::vector<Need>& needs);
  void keep_together(const Race& race, const Positions& wanted);
  void add_need(const Question& question, size_t group, std::vector<Need>& needs) const;
  void add_lone_need(size_t lone, Positions with, std::vector<Need>& needs) const;
  Positions afford(std::vector<Need> needs) const;
  void add_twin(std::vector<Turn>& turns) const;
  void order(std::vector<Turn>& turns, size_t round, bool shuffle) const;

  size_t position_of(const Case* a_case) const { return a_case - run_.cases.data(); }
  size_t rounds_of(size_t position) const { return plans_[position].repetitions(); }
  bool may_run_more(size_t position) const;
  double join_seconds(size_t position) const;
  double round_seconds(const Positions& cases) const;

  Run& run_;
  std::span<CasePlan> plans_;
  std::vector<CaseState> states_;
  std::vector<GroupState> groups_;

  size_t group_ = 0;
  bool staged_ = false;
  double allowance_seconds_ = 0;  // what is left of this visit's share
  double reserve_seconds_ = 0;    // for the groups after it
};

}  // namespace joinbench::bench
