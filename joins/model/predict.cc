#include "joins/model/predict.h"

#include <algorithm>

#include "joins/cost/estimate.h"
#include "joins/materialize/materialize.h"

namespace joinbench::joins {
namespace {

// Of the whole result, if it is written to the device.
TableInfo describe_output(const Plan& plan) {
  return describe_result(plan.spec, static_cast<uint64_t>(expected_output_rows(plan)));
}

bool has_indexes(const Algorithm& algorithm, const JoinSpec& spec) {
  return (algorithm.indexes == Indexes::kNone || spec.right.index) &&
         (algorithm.indexes != Indexes::kBoth || spec.left.index);
}

Prediction price_with(const Plan& plan, Codec codec) {
  Estimate estimate(plan, codec);
  estimate_algorithm(plan, estimate);
  if (plan.options.output != OutputMode::kDevice) return estimate.total();

  const TableInfo result = describe_output(plan);
  const io::Shape shape = plan.sink_shape(result.layout);
  estimate.step()
      .write(bytes_in(result), shape, bytes_in(result) / static_cast<double>(shape.request_bytes))
      .compute(estimate.spill_seconds(result));
  Prediction prediction = estimate.total();
  prediction.peak_spill_bytes += result.bytes();
  return prediction;
}

std::vector<Options> variants_of(const Algorithm& algorithm, const Options& given) {
  std::vector<Options> variants = {given};
  if (algorithm.heeds("probes_in_flight"))
    variants.emplace_back(given).probes_in_flight = kDeepProbes;
  return variants;
}

// The plan must be feasible, and its algorithm must have an estimate. `compression: auto` is taken
// to find the best codec.
Prediction price(const Plan& plan) {
  std::optional<Prediction> best;
  for (const Codec codec : plan.compression.codecs()) {
    const Prediction prediction = price_with(plan, codec);
    if (!best || prediction.seconds < best->seconds) best = prediction;
  }
  // Space is set aside before it is known how far the rows shrink.
  if (plan.compression.on())
    best->peak_spill_bytes = price_with(plan, Codec::kNone).peak_spill_bytes;
  return *best;
}

// Those that have a model, and the indexes that they need.
std::vector<const Algorithm*> candidates(const JoinSpec& spec, Indexes assumed) {
  const bool must_compress = spec.options.compression == Compression::kLz4 ||
                             spec.options.compression == Compression::kZstd;
  std::vector<const Algorithm*> found = algorithms();
  std::erase_if(found, [&](const Algorithm* algorithm) {
    return algorithm->estimate == nullptr ||
           (algorithm->indexes > assumed && !has_indexes(*algorithm, spec)) ||
           (must_compress && !algorithm->heeds("compression"));
  });
  return found;
}

}  // namespace

std::optional<Prediction> predict(const Algorithm& algorithm, const JoinSpec& spec,
                                  Resources resources) {
  const Plan plan(algorithm, spec, resources);
  if (!plan.feasible()) return std::nullopt;
  if (algorithm.run == nullptr) return predict_choice(spec, resources, Indexes::kNone);
  if (algorithm.estimate == nullptr) return std::nullopt;
  return price(plan);
}

Prediction predict_choice(const JoinSpec& spec, Resources resources, Indexes assumed) {
  const Choice choice = choose_plan(spec, resources, assumed);
  return price(Plan(*choice.algorithm, choice.spec, resources));
}

std::optional<double> paper_pages(const Algorithm& algorithm, const JoinSpec& spec,
                                  Resources resources) {
  const Plan plan(algorithm, spec, resources);
  if (algorithm.paper_pages == nullptr || !plan.feasible()) return std::nullopt;
  // No formula covers these.
  if (plan.late() || plan.filter_bytes > 0 || plan.compression.on()) return std::nullopt;
  const bool written = plan.options.output == OutputMode::kDevice;
  return algorithm.paper_pages(plan) +
         (written ? pages_in(plan, describe_output(plan).bytes()) : 0);
}

std::vector<Ranked> rank_algorithms(const JoinSpec& spec, Resources resources,
                                    bool assume_indexes) {
  std::vector<Ranked> ranking;
  for (const Algorithm* algorithm :
       candidates(spec, assume_indexes ? Indexes::kBoth : Indexes::kNone)) {
    const Plan plan(*algorithm, spec, resources);
    if (plan.feasible()) ranking.push_back({algorithm, price(plan)});
  }
  std::stable_sort(ranking.begin(), ranking.end(), [](const Ranked& a, const Ranked& b) {
    return a.prediction.seconds < b.prediction.seconds;
  });
  return ranking;
}

Choice choose_plan(const JoinSpec& spec, Resources resources, Indexes assumed) {
  JoinSpec believed = as_believed(spec);
  const Options given = believed.options;
  std::optional<Choice> best;
  double least_seconds = 0;
  // Planning is part of the join's time. If an index join beats reading the tables, that is all.
  std::vector<const Algorithm*> ordered = candidates(spec, assumed);
  const auto indexed = [](const Algorithm* algorithm) {
    return algorithm->indexes != Indexes::kNone;
  };
  std::stable_partition(ordered.begin(), ordered.end(), indexed);
  const double reading_seconds = (bytes_in(believed.left.info) + bytes_in(believed.right.info)) /
                                 spec.device.sequential_read_bytes_per_second;
  for (const Algorithm* algorithm : ordered) {
    if (best && !indexed(algorithm) && least_seconds < reading_seconds) break;
    for (const Options& options : variants_of(*algorithm, given)) {
      believed.options = options;
      const Plan plan(*algorithm, believed, resources);
      if (!plan.feasible()) continue;
      const double seconds = price(plan).seconds;
      if (best && seconds >= least_seconds) continue;
      best = {algorithm, spec};
      best->spec.options.probes_in_flight = options.probes_in_flight;
      least_seconds = seconds;
    }
  }
  return best.value();
}

}  // namespace joinbench::joins
