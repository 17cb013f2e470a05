#include "joins/core/plan.h"

#include <cmath>
#include <numeric>

#include "joins/core/key_set.h"

namespace joinbench::joins {
namespace {

// A row that is made of another and a RID is at most this much longer.
constexpr size_t kRidGrowthBytes = 48;
// The keys of variable rows are taken to be this long.
constexpr double kUsualKeyBytes = 12;

Options heeded_options(const Algorithm& algorithm, const Options& given) {
  Options options = given;
  for (const OptionInfo& option : option_catalog()) {
    if (!algorithm.heeds(option.name)) option.set(options, option.get(Options()));
  }
  return options;
}

bool uses_rids(const Algorithm& algorithm, const Options& options) {
  return algorithm.indexes != Indexes::kNone || options.materialization == Materialization::kLate;
}

// A page that suits both inputs, the rows made from them, and an index, whose pages must hold two.
size_t common_page_bytes(const JoinSpec& spec, bool with_rids) {
  const TableInfo& left = spec.left.info;
  const TableInfo& right = spec.right.info;
  const size_t row_bytes = std::max(left.max_row_bytes, right.max_row_bytes);
  return page_bytes_for(with_rids ? 2 * (row_bytes + kRidGrowthBytes) : row_bytes,
                        std::lcm(left.layout.page_bytes, right.layout.page_bytes));
}

// A stream that the user has shaped may take a quarter of what a thread has.
size_t bytes_for_shaped_stream(const Options& options, size_t page_bytes, size_t frame_bytes) {
  const io::Shape shape{std::max(options.request_bytes.value_or(0), page_bytes),
                        options.prefetch_depth.value_or(1), frame_bytes};
  return 4 * shape.bytes();
}

size_t usable_threads(const Algorithm& algorithm, const JoinSpec& spec, Resources resources) {
  if (!algorithm.parallel) return 1;
  if (algorithm.usable_threads == nullptr) return resources.threads;
  return algorithm.usable_threads(algorithm, spec, resources);
}

bool rewrites_rows(const Input& input, const Options& options) {
  return options.materialization == Materialization::kLate ||
         (input.projected_bytes && !input.info.layout.fixed());
}

size_t least_budget_bytes(const Algorithm& algorithm, const JoinSpec& spec, const Options& options,
                          const CompressionPlan& compression, size_t threads) {
  const Buffering buffering(options, spec.device, compression.page_bytes, threads, spec.cpu,
                            compression.frame_bytes);
  // The papers go down to a few pages. The joins on RIDs run several sorts and readers at once.
  size_t pages = buffering.textbook() ? 4 : kMinimumPages;
  if (algorithm.pages_on_demand()) pages *= 2;
  if (uses_rids(algorithm, options)) pages = 2 * kMinimumPages;
  if (options.join_filter != JoinFilter::kNone) pages += pages / 2 + 1;
  if (rewrites_rows(spec.left, options) || rewrites_rows(spec.right, options)) {
    pages += buffering.charge(6);
  }
  size_t bytes = pages * buffering.least_stream_bytes();
  if (options.output == OutputMode::kDevice) {
    bytes += buffering.charge(bytes / 4 + 2 * describe_result(spec, 0).layout.page_bytes);
  }
  const size_t shaped =
      bytes_for_shaped_stream(options, buffering.page_bytes(), buffering.frame_bytes());
  bytes = std::max(bytes, buffering.charge(shaped)) + compression.each_thread_bytes();
  return threads * io::round_up(bytes, io::kAlignment);
}

// `auto` asks for no memory of its own: it stays off until there is twice what LZ4 needs.
CompressionPlan usable_compression(const Algorithm& algorithm, const JoinSpec& spec,
                                   const Options& options, Resources resources) {
  const size_t page_bytes = common_page_bytes(spec, uses_rids(algorithm, options));
  const auto plan_for = [&](Compression mode) {
    return CompressionPlan(mode, page_bytes, resources.memory_bytes, resources.threads);
  };
  if (options.buffering == BufferPolicy::kTextbook) return plan_for(Compression::kNone);
  if (options.compression != Compression::kAuto) return plan_for(options.compression);
  const size_t lz4_bytes =
      least_budget_bytes(algorithm, spec, options, plan_for(Compression::kLz4), resources.threads);
  return plan_for(2 * lz4_bytes <= resources.memory_bytes ? Compression::kAuto
                                                          : Compression::kNone);
}

TableInfo describe_projected(const Input& input) {
  const Layout layout = input.output_layout();
  const TableInfo& info = input.info;
  if (!input.projected_bytes) return info;
  if (layout.fixed()) {
    return TableInfo::estimate(layout, info.rows, layout.fixed_bytes, layout.fixed_bytes);
  }
  const double projected = kVariableHeaderBytes + kUsualKeyBytes + *input.projected_bytes;
  return TableInfo::estimate(layout, info.rows, std::min(info.mean_row_bytes(), projected),
                             info.max_row_bytes);
}

}  // namespace

Plan::Plan(const Algorithm& join_algorithm, const JoinSpec& join_spec, Resources resources)
    : algorithm(join_algorithm),
      spec(join_spec),
      options(heeded_options(algorithm, spec.options)),
      threads(usable_threads(algorithm, spec, resources)),
      budget_bytes(io::round_down(resources.memory_bytes, io::kAlignment)),
      compression(usable_compression(algorithm, spec, options, {budget_bytes, threads})),
      buffering(options, spec.device, compression.page_bytes, threads, spec.cpu,
                compression.frame_bytes),
      seen_left_(describe_seen(Side::kLeft)),
      seen_right_(describe_seen(Side::kRight)) {
  filter_bytes = size_filter();
  size_t each_thread = compression.each_thread_bytes();
  for (const Side side : {Side::kLeft, Side::kRight}) {
    if (rewrites(side)) each_thread += staging_bytes();
  }
  if (late()) each_thread += sink_shape(seen_left_.layout).bytes();
  if (options.output == OutputMode::kDevice) {
    each_thread += sink_shape(describe_result(spec, 0).layout).bytes();
  }
  memory_bytes =
      io::minus_or_zero(budget_bytes, filter_bytes + buffering.charge(threads * each_thread));
  minimum_bytes = least_budget_bytes(algorithm, spec, options, compression, threads);
}

Side Plan::smaller() const {
  return seen_left_.row_bytes <= seen_right_.row_bytes ? Side::kLeft : Side::kRight;
}

bool Plan::rewrites(Side side) const { return rewrites_rows(spec.input(side), options); }

io::Shape Plan::sink_shape(Layout layout) const {
  const size_t page_bytes = std::lcm<size_t>(layout.page_bytes, buffering.page_bytes());
  return Buffering(options, spec.device, page_bytes, threads, spec.cpu)
      .stream(budget_bytes / threads / 2);
}

size_t Plan::shared_working_bytes_for(double bytes) const {
  const size_t wanted = io::round_up(static_cast<size_t>(bytes), buffering.page_bytes());
  return std::min(memory_bytes, std::max(wanted, minimum_bytes));
}

TableInfo Plan::describe_seen(Side side) const {
  const Input& input = spec.input(side);
  TableInfo info = late() ? describe_keys_with(input.info, kWordBytes, buffering.page_bytes())
                          : describe_projected(input);
  info = info.scaled(input.predicate.selectivity());
  info.sorted = input.declared_sorted;
  return info;
}

size_t Plan::size_filter() const {
  const TableInfo source = believed(smaller());
  if (options.join_filter == JoinFilter::kNone) return 0;
  const bool bloom = options.join_filter == JoinFilter::kBloom;
  const size_t wanted = bloom ? source.rows * 3 / 2  // twelve bits a key: about 1% false positives
                              : KeySet::bytes_for(describe_keys_with(source, 0, io::kAlignment));
  const size_t most = io::round_down(budget_bytes / (bloom ? 8 : 3), io::kAlignment);
  return std::max<size_t>(std::min<size_t>(io::round_up(wanted, io::kAlignment), most),
                          io::kAlignment);
}

size_t threads_with_ample_memory(const Algorithm& algorithm, const JoinSpec& spec,
                                 Resources resources) {
  const Options options = heeded_options(algorithm, spec.options);
  if (options.buffering == BufferPolicy::kTextbook) return 1;
  // No options make a thread need more.
  constexpr size_t kAmpleStreams = 5 * kMinimumPages;
  const size_t page_bytes = common_page_bytes(spec, uses_rids(algorithm, options));
  const bool must_compress = options.compression != Compression::kAuto;
  const CompressionPlan least(must_compress ? options.compression : Compression::kNone, page_bytes,
                              0, 1);
  const size_t each_bytes =
      least.each_thread_bytes() +
      std::max(kAmpleStreams * (page_bytes + least.frame_bytes),
               bytes_for_shaped_stream(options, page_bytes, least.frame_bytes));
  return std::clamp<size_t>(resources.memory_bytes / each_bytes, 1, resources.threads);
}

JoinSpec as_believed(const JoinSpec& spec) {
  JoinSpec believed = spec;
  for (Input* input : {&believed.left, &believed.right}) {
    const bool sorted = input->info.sorted;
    input->info = input->info.scaled(spec.options.size_estimate);
    input->info.sorted = sorted;
  }
  believed.expected_matches =
      std::llround(std::min(expected_matches(spec) * spec.options.match_estimate, 0x1p62));
  believed.options.size_estimate = believed.options.match_estimate = 1;
  return believed;
}

TableInfo describe_keys_with(const TableInfo& info, size_t payload_bytes, size_t page_bytes) {
  Layout layout{0, static_cast<uint32_t>(page_bytes)};
  if (info.layout.fixed()) {
    layout.fixed_bytes = kWordBytes + payload_bytes;
    return TableInfo::estimate(layout, info.rows, layout.fixed_bytes, layout.fixed_bytes);
  }
  const double keys = std::min(info.mean_row_bytes(), kVariableHeaderBytes + kUsualKeyBytes);
  return TableInfo::estimate(layout, info.rows, keys + static_cast<double>(payload_bytes),
                             io::round_up(info.max_row_bytes + payload_bytes, kVariableAlignment));
}

TableInfo describe_result(const JoinSpec& spec, uint64_t rows) {
  const TableInfo left = describe_projected(spec.left);
  const TableInfo right = describe_projected(spec.right);
  Layout layout{0, std::lcm(left.layout.page_bytes, right.layout.page_bytes)};
  if (!emits_pairs(spec.kind)) {
    return TableInfo::estimate(left.layout, rows, left.mean_row_bytes(),
                               std::max(left.max_row_bytes, right.max_row_bytes));
  }
  // Joined rows already have the result's key before them, and only gain the right row.
  if (left.layout.fixed() && spec.kind == Kind::kInner) {
    layout.fixed_bytes =
        (spec.left.joined ? 0 : kWordBytes) + left.layout.fixed_bytes + right.layout.fixed_bytes;
    return TableInfo::estimate(layout, rows, layout.fixed_bytes, layout.fixed_bytes);
  }
  if (spec.left.joined) {
    return TableInfo::estimate(layout, rows, left.mean_row_bytes() + right.mean_row_bytes(),
                               left.max_row_bytes + right.max_row_bytes + kVariableAlignment);
  }
  const double mean =
      kVariableHeaderBytes + kUsualKeyBytes + left.mean_row_bytes() + right.mean_row_bytes();
  const size_t key_bytes = std::max(left.max_row_bytes, right.max_row_bytes) + kVariableHeaderBytes;
  return TableInfo::estimate(layout, rows, mean,
                             key_bytes + left.max_row_bytes + right.max_row_bytes + kWordBytes);
}

double expected_matches(const JoinSpec& spec) {
  if (spec.expected_matches) return static_cast<double>(*spec.expected_matches);
  if (spec.left.info.rows == 0 || spec.right.info.rows == 0) return 0;
  return static_cast<double>(std::max(spec.left.info.rows, spec.right.info.rows)) *
         spec.left.predicate.selectivity() * spec.right.predicate.selectivity();
}

}  // namespace joinbench::joins
