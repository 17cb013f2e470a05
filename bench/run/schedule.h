// Which cases run in the next round.
//
// A case whose workload names `repetitions` gets exactly those. Any other gets three first rounds,
// or two if it is out by then. Further rounds go to the open questions for as long as the budget of
// time lasts: first to putting out the contenders that seem slower, and then to the close races.
// The schedule runs nothing and reads no clock.
#pragma once

#include <span>
#include <vector>

#include "bench/run/device_run.h"
#include "bench/summary/verdict.h"

namespace joinbench::bench {

// Identical contenders with a tenth of noise are shown level in about this many.
inline constexpr size_t kMostRounds = 300;

// Whether it has claims, and all are of counts. Its cases then need a single first round.
bool counts_only(const workloads::Experiment& experiment);

// Chooses the case that is entered twice, unless `auto` is entered. The cases have their forecasts.
void choose_control(Run& run, std::span<ScheduledCase> cases);

// One join of a round.
struct ScheduledJoin {
  ScheduledCase* of;
  size_t round = 0;
  bool is_control = false;  // the second join of the control's case in this round
  bool is_extra = false;    // paid for from the budget
};

class Schedule {
 public:
  // It keeps each case's `planned` and the run's spending up to date. Both outlive it.
  Schedule(Run& run, std::span<ScheduledCase> cases);

  // Begins a visit to one of groups_of(cases), and gives it its share of what is left of the
  // budget. Returns the last round that the group has run.
  size_t arrive(size_t group);
  // In the order to run them. Empty if the visit has no more.
  std::vector<ScheduledJoin> next_round(size_t round, bool shuffle);

  // What a join took with all its preparation, and what making the group's tables took.
  void book(const ScheduledJoin& join, double seconds);
  void book_tables(double seconds, std::span<const ScheduledJoin> round);

 private:
  using Cases = std::vector<ScheduledCase*>;

  // Cases that should run side by side once more.
  struct Need {
    Cases cases;
    bool can_wait = false;  // for the others
  };
  struct ClaimedPair {
    const workloads::Claim* claim;
    const Case* subject;
    const Case* rival;
  };
  struct GroupState {
    Cases cases;
    std::vector<std::vector<const Case*>> races;
    std::vector<ClaimedPair> pairs;
    bool open = false;
    double tables_seconds = 0;
  };

  void add_claims(const workloads::Experiment& experiment);
  // Also plans the first rounds of the group's cases.
  std::vector<Need> review(size_t group);
  void review_race(std::span<const Case* const> race, Cases& wanted, std::vector<Need>& needs);
  void keep_together(std::span<const Case* const> race, const Cases& wanted);
  void add_need(const Question& question, size_t group, std::vector<Need>& needs) const;
  static void add_lone_need(ScheduledCase* lone, Cases with, std::vector<Need>& needs);
  Cases afford(std::vector<Need> needs) const;
  void add_control(std::vector<ScheduledJoin>& joins) const;
  void order(std::vector<ScheduledJoin>& joins, size_t round, bool shuffle) const;
  void spend(double seconds);

  ScheduledCase* scheduled(const Case* a_case) const { return &cases_[a_case - run_.cases.data()]; }

  Run& run_;
  std::span<ScheduledCase> cases_;
  std::vector<GroupState> groups_;

  size_t group_ = 0;
  bool has_tables_ = false;
  double allowance_seconds_ = 0;  // what is left of this visit's share
  double reserve_seconds_ = 0;    // for the groups after it
};

}  // namespace joinbench::bench
