#include <algorithm>
#include <cmath>
#include <utility>

#include <fmt/format.h>

#include "bench/device/drives.h"
#include "bench/device/profile_text.h"
#include "bench/output/format.h"
#include "bench/output/text_table.h"
#include "bench/views/advice_views.h"
#include "io/names.h"
#include "io/units.h"

namespace joinbench::bench {
namespace {

constexpr auto kRight = TextTable::Align::kRight;

std::string device_name(const AdvisedDevice& device) {
  return printable(fmt::format("{} ({})", device.label, device.provenance));
}

std::string circumstances(const Advice& advice, const joins::Scenario& scenario) {
  return fmt::format("{} in {} on {}", device_name(advice.device_of(scenario)),
                     io::format_size(scenario.resources.memory_bytes),
                     plural(scenario.resources.threads, "thread"));
}

const char* limit_in(const Advice& advice, const joins::Scenario& scenario,
                     const joins::PricedJoin& ranked) {
  return joins::limit_of(ranked.prediction, advice.request.devices[scenario.device].seek_bound);
}

std::string traffic_of(const joins::Prediction& prediction, uint64_t input_bytes) {
  const auto input = static_cast<double>(input_bytes);
  const double passes = static_cast<double>(prediction.read_bytes) / input;
  if (prediction.write_bytes > 0) {
    return fmt::format("spills {} of the inputs",
                       format_percent(static_cast<double>(prediction.write_bytes) / input));
  }
  if (passes > 1.05) return fmt::format("reads {} the inputs", format_ratio(passes));
  return passes < 0.95 ? "reads only part of the inputs" : "reads the inputs once";
}

// To three digits, in whatever currency the price was given.
std::string cost_text(std::optional<double> cost) {
  if (!cost) return "";
  return fmt::format("{:.{}f}", *cost,
                     std::max(2, 2 - static_cast<int>(std::floor(std::log10(*cost)))));
}

std::string winner_lines(const Advice& advice, const joins::Scenario& scenario) {
  std::string text =
      fmt::format("{} is predicted to be fastest, at {}, on {}.\n", scenario.best().name(),
                  format_seconds(scenario.seconds()), circumstances(advice, scenario));
  if (const auto cost = advice.cost_of(scenario)) {
    text += fmt::format("At your price for an hour, the join costs {}.\n", cost_text(cost));
  }
  if (const double slowdown = scenario.best().prediction.slowdown_seconds; slowdown > 0) {
    text += fmt::format("The drive's slowing down accounts for {} of that.\n",
                        format_seconds(slowdown));
  }
  if (const uint64_t bytes = scenario.best().prediction.peak_spill_bytes; bytes > 0) {
    text += fmt::format("It needs about {} of temporary space.\n", io::format_size(bytes));
  }
  const std::vector<std::string> close = scenario.close_rivals();
  if (close.empty()) return text;
  return text + fmt::format("Within {} of it, too close for the model to call: {}.\n",
                            format_percent(joins::kModelError), io::list_names(close));
}

std::string upgrade_line(const Advice& advice, const joins::Upgrade& upgrade,
                         const joins::Scenario& now) {
  const joins::Scenario& then = upgrade.scenario;
  std::string change = fmt::format("Moving to {}", device_name(advice.device_of(then)));
  if (upgrade.kind == joins::Upgrade::Kind::kMemory) {
    change = fmt::format("Having {} of memory", io::format_size(then.resources.memory_bytes));
  } else if (upgrade.kind == joins::Upgrade::Kind::kCores) {
    change = fmt::format("Having {} cores", then.resources.threads);
  }
  if (upgrade.speedup * (1 + joins::kModelError) < 1) {
    return fmt::format("  {} would make it slower: {}.\n", change, format_seconds(then.seconds()));
  }
  if (!upgrade.helps()) {
    return fmt::format("  {} would change it by less than {}.\n", change,
                       format_percent(joins::kModelError));
  }
  const bool same_join = then.best().name() == now.best().name();
  return fmt::format("  {} would make it {} as fast: {}{}.\n", change,
                     format_ratio(upgrade.speedup), format_seconds(then.seconds()),
                     same_join ? "" : ", with " + then.best().name());
}

std::string upgrade_lines(const Advice& advice) {
  std::string text = "More memory, more cores or a faster disk?\n";
  for (const joins::Upgrade& upgrade : advice.upgrades) {
    text += upgrade_line(advice, upgrade, advice.scenarios.front());
  }
  if (advice.devices.size() > 1) return text;
  return text + "  To try another disk, add --drive NAME; `joinbench list` has the names.\n";
}

std::string compression_verdict(const joins::Scenario& scenario) {
  const std::optional<joins::CompressedJoin>& compressed = scenario.compressed;
  if (!compressed) return "no, as nothing spills, or the memory is too little to compress it";
  const std::string join =
      fmt::format("{} with {} would take {}", compressed->contender.name(), compressed->codec,
                  format_seconds(compressed->contender.prediction.seconds));
  if (compressed->pays())
    return fmt::format("yes; {}, which is {} as fast", join, format_ratio(compressed->speedup));
  const bool slower = compressed->speedup * (1 + joins::kModelError) < 1;
  return fmt::format("{}; {}, against {}", slower ? "no" : "too close to call", join,
                     format_seconds(scenario.seconds()));
}

// For each device, with the memory and the threads that come first.
std::string compression_lines(const Advice& advice) {
  if (!advice.request.asks_compression) return "";
  std::string text = fmt::format("Does it pay to compress the spill, if payloads shrink by {:g}?\n",
                                 advice.request.spec.left.compressibility);
  for (size_t at = 0; at < advice.scenarios.size();
       at += advice.scenarios.size() / advice.devices.size()) {
    const joins::Scenario& scenario = advice.scenarios[at];
    text += fmt::format("  On {}: {}.\n", device_name(advice.device_of(scenario)),
                        compression_verdict(scenario));
  }
  return text + '\n';
}

std::string way_of(const joins::SharedBatch& shared) {
  if (shared.sharing == joins::Sharing::kQueue) return "in a queue";
  if (shared.sharing == joins::Sharing::kEqual) return "in equal shares";
  return fmt::format("as planned, {} at a time", shared.slots.size());
}

std::string sharing_lines(const Advice& advice) {
  if (advice.request.concurrent == 1) return "";
  std::string text;
  for (const joins::Scenario& scenario : advice.scenarios) {
    const joins::SharedBatch& best = scenario.best_sharing();
    text += fmt::format("Run {} such joins {}, on {}.\n", advice.request.concurrent, way_of(best),
                        circumstances(advice, scenario));
    TextTable table(
        {{""}, {"fastest join"}, {"all end, predicted", kRight}, {"one ends, on average", kRight}});
    for (const joins::SharedBatch& shared : scenario.sharings) {
      table.add_row({"  " + way_of(shared), shared.contender.name(),
                     format_seconds(shared.seconds()),
                     format_seconds(shared.mean_finish_seconds())});
    }
    text += table.terminal() + '\n';
  }
  return text + "The rest is about one such join on its own.\n";
}

// A line for each thing that holds some back, in the order of the ranking.
std::string hopeless_lines(const Advice& advice, const joins::Scenario& scenario) {
  std::vector<std::pair<std::string, std::vector<std::string>>> groups;
  for (const joins::PricedJoin& ranked : scenario.ranking) {
    if (!scenario.is_hopeless(ranked)) continue;
    const std::string limit = limit_in(advice, scenario, ranked);
    auto group = std::find_if(groups.begin(), groups.end(),
                              [&](const auto& known) { return known.first == limit; });
    if (group == groups.end()) group = groups.insert(group, {limit, {}});
    group->second.push_back(ranked.name());
  }
  if (groups.empty()) return "";
  std::string text = fmt::format("\nLeft out, at over {:g} times the best (--all shows them):\n",
                                 joins::kHopelessRatio);
  for (const auto& [limit, names] : groups) {
    text += fmt::format("{}: bound by {}\n", io::list_names(names), limit);
  }
  return text;
}

std::string ranking_table(const Advice& advice, const joins::Scenario& scenario, bool all) {
  TextTable table(
      {{"algorithm"},
       {"predicted", kRight},
       {"", kRight},
       {"transfer", kRight},
       {advice.request.devices[scenario.device].seek_bound ? "seeks" : "latency", kRight},
       {"CPU", kRight},
       {"why"}});
  for (const joins::PricedJoin& ranked : scenario.ranking) {
    if (!all && scenario.is_hopeless(ranked)) break;
    const joins::Prediction& prediction = ranked.prediction;
    table.add_row(
        {ranked.name(), format_seconds(prediction.seconds),
         format_ratio(prediction.seconds / scenario.seconds()),
         format_seconds(prediction.transfer_seconds),
         format_seconds(prediction.positioning_seconds), format_seconds(prediction.cpu_seconds),
         fmt::format("{}; bound by {}", traffic_of(prediction, advice.request.input_bytes()),
                     limit_in(advice, scenario, ranked))});
  }
  return table.terminal() + (all ? "" : hopeless_lines(advice, scenario));
}

std::string scenarios_table(const Advice& advice) {
  const bool priced = std::ranges::any_of(advice.scenarios, [&](const joins::Scenario& scenario) {
    return advice.cost_of(scenario).has_value();
  });
  TextTable table({{"device"},
                   {"memory", kRight},
                   {"threads", kRight},
                   {"fastest join"},
                   {"predicted", kRight},
                   {"speed", kRight},
                   {"bound by"},
                   {"close rivals", kRight},
                   {priced ? "cost of a join" : "", kRight}});
  for (const joins::Scenario& scenario : advice.scenarios) {
    table.add_row(
        {device_name(advice.device_of(scenario)), io::format_size(scenario.resources.memory_bytes),
         std::to_string(scenario.resources.threads), scenario.best().name(),
         format_seconds(scenario.seconds()),
         format_ratio(advice.scenarios.front().seconds() / scenario.seconds()),
         limit_in(advice, scenario, scenario.best()),
         std::to_string(scenario.close_rivals().size()), cost_text(advice.cost_of(scenario))});
  }
  return table.terminal() +
         fmt::format(
             "\nSpeed is against the first row. Close rivals are within {}; --all ranks "
             "every join of every row.\n",
             format_percent(joins::kModelError));
}

std::string basis_lines(const Advice& advice) {
  const auto table = [](const joins::Input& input) {
    return fmt::format("{} rows of {} bytes", format_count(input.info.rows),
                       input.info.layout.fixed_bytes);
  };
  std::string text =
      fmt::format("The join ({}) is of {} with {}.\n", joins::name_of(advice.request.spec.kind),
                  table(advice.request.spec.left), table(advice.request.spec.right));
  for (const AdvisedDevice& device : advice.devices) {
    text += "Predicted from the profile of ";
    text += device.drive ? drive_credit(*device.drive) : device_name(device) + ".\n";
    if (!device.profile.device.slowdown) continue;
    text += fmt::format("  {}\n", slowdown_sentence(device.profile.device));
  }
  return text;
}

std::string processor_line(const Advice& advice) {
  if (!advice.processor_of) {
    return "The processor is assumed; add --dir or --profile to use a measured one.\n";
  }
  const AdvisedDevice& device = advice.devices[*advice.processor_of];
  return printable(fmt::format("The processor is that of the profile of {}{}{}{}.", device.label,
                               device.cpu_model.empty() ? "" : ": ", device.cpu_model,
                               advice.devices.size() > 1 ? ", for every device" : "")) +
         '\n';
}

}  // namespace

std::string advice_text(const Advice& advice, bool all) {
  const joins::Scenario& first = advice.scenarios.front();
  std::string text = sharing_lines(advice) + winner_lines(advice, first) + processor_line(advice) +
                     '\n' + upgrade_lines(advice) + '\n' + compression_lines(advice);
  if (advice.scenarios.size() == 1) {
    return text + ranking_table(advice, first, all) + '\n' + basis_lines(advice);
  }
  text += scenarios_table(advice) + '\n';
  if (all) {
    for (const joins::Scenario& scenario : advice.scenarios) {
      text += fmt::format("On {}:\n{}\n", circumstances(advice, scenario),
                          ranking_table(advice, scenario, all));
    }
  }
  return text + basis_lines(advice);
}

}  // namespace joinbench::bench
