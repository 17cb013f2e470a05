#include "workloads/csv/record.h"

#ifdef __SSE2__
#include <emmintrin.h>
#endif

#include <algorithm>
#include <bit>
#include <cstdint>

#include "workloads/text.h"

namespace joinbench::workloads {
namespace {

constexpr size_t kBlockBytes = 16;

bool is_line_end(char letter) { return letter == '\n' || letter == '\r'; }
bool needs_quotes(char letter, char delimiter) {
  return letter == delimiter || letter == '"' || is_line_end(letter);
}

// A bit for each byte of the block that is the delimiter or needs quotes.
inline uint32_t find_marks(const char* block, const Dialect& dialect) {
#ifdef __SSE2__
  const __m128i bytes = _mm_loadu_si128(reinterpret_cast<const __m128i*>(block));
  const auto is = [&](char letter) { return _mm_cmpeq_epi8(bytes, _mm_set1_epi8(letter)); };
  return _mm_movemask_epi8(is(dialect.delimiter) | is(dialect.output_delimiter) | is('"') |
                           is('\n') | is('\r'));
#else
  uint32_t marks = 0;
  for (size_t at = 0; at < kBlockBytes; ++at) {
    const bool marked =
        block[at] == dialect.delimiter || needs_quotes(block[at], dialect.output_delimiter);
    marks |= static_cast<uint32_t>(marked) << at;
  }
  return marks;
#endif
}

size_t line_end_bytes(std::string_view text, size_t at) {
  return text[at] == '\r' && at + 1 < text.size() && text[at + 1] == '\n' ? 2 : 1;
}

}  // namespace

Record::Status Record::parse(std::string_view text, bool last, const Dialect& dialect) {
  lines_ = 1;
  ends_.clear();
  plain_ = !dialect.spaced && split_plain(text, dialect);
  return plain_ ? Status::kComplete : parse_any(text, last, dialect);
}

// Gives up on anything unusual, and near the end of the text.
bool Record::split_plain(std::string_view text, const Dialect& dialect) {
  fields_.clear();
  size_t start = 0;
  for (size_t block = 0; block + kBlockBytes < text.size(); block += kBlockBytes) {
    uint32_t marks = find_marks(text.data() + block, dialect);
    for (; marks != 0; marks &= marks - 1) {
      const size_t at = block + std::countr_zero(marks);
      fields_.emplace_back(text.data() + start, at - start);
      start = at + 1;
      if (text[at] == dialect.delimiter) continue;
      bytes_ = at + line_end_bytes(text, at);
      return is_line_end(text[at]) && fields_.size() <= kMaxColumns;
    }
    if (fields_.size() > kMaxColumns) break;
  }
  return false;
}

Record::Status Record::parse_any(std::string_view text, bool last, const Dialect& dialect) {
  const auto ends_field = [&](char letter) {
    return letter == dialect.delimiter || is_line_end(letter);
  };
  unquoted_.clear();
  size_t at = 0;
  while (true) {
    const bool in_quotes = dialect.quotes && at < text.size() && text[at] == '"';
    if (in_quotes) {
      const Status status = unquote(text, at, last, dialect.backslash_escapes);
      if (status != Status::kComplete) return status;
      while (at < text.size() && text[at] == ' ' && dialect.delimiter != ' ') {
        ++at;
      }
      if (at < text.size() && !ends_field(text[at])) return Status::kTextAfterQuote;
    } else {
      const size_t end = std::find_if(text.begin() + at, text.end(), ends_field) - text.begin();
      unquoted_ += text.substr(at, end - at);
      at = end;
    }
    ends_.push_back({unquoted_.size(), in_quotes});
    if (ends_.size() > kMaxColumns) return Status::kTooManyFields;
    if (at == text.size() || is_line_end(text[at])) break;
    at += dialect.spaced && text.substr(at + 1).starts_with(' ') ? 2 : 1;
  }
  // An LF may yet follow a CR.
  if (!last && (at == text.size() || text.substr(at) == "\r")) return Status::kNeedsMore;
  bytes_ = at == text.size() ? at : at + line_end_bytes(text, at);

  fields_.clear();
  size_t start = 0;
  for (const End& end : ends_) {
    fields_.emplace_back(unquoted_.data() + start, end.offset - start);
    start = end.offset;
  }
  return Status::kComplete;
}

// Moves `at` from an opening quote to just after the closing one.
Record::Status Record::unquote(std::string_view text, size_t& at, bool last,
                               bool backslash_escapes) {
  ++at;
  while (true) {
    const size_t mark = backslash_escapes ? text.find_first_of("\"\\", at) : text.find('"', at);
    if (mark == std::string_view::npos) return last ? Status::kUnclosedQuote : Status::kNeedsMore;
    const std::string_view piece = text.substr(at, mark - at);
    unquoted_ += piece;
    lines_ += count_line_ends(piece);
    at = mark + 1;
    const bool escapes = at < text.size() && (text[at] == '"' || text[at] == text[mark]);
    if (!escapes && text[mark] == '"') return Status::kComplete;
    unquoted_ += escapes ? text[at++] : text[mark];
  }
}

bool Record::blank() const { return fields_.size() == 1 && !quoted(0) && trim(fields_[0]).empty(); }

void Record::resize(size_t count) {
  plain_ = plain_ && count <= fields_.size();
  fields_.resize(count);
}

void append_field(std::string& text, std::string_view value, char delimiter, bool quotes) {
  const auto is_special = [delimiter](char letter) { return needs_quotes(letter, delimiter); };
  if (!quotes && std::none_of(value.begin(), value.end(), is_special)) {
    text += value;
    return;
  }
  text += '"';
  for (size_t at = value.find('"'); at != std::string_view::npos; at = value.find('"')) {
    text += value.substr(0, at + 1);
    text += '"';
    value.remove_prefix(at + 1);
  }
  text += value;
  text += '"';
}

size_t count_line_ends(std::string_view text) {
  size_t count = 0;
  char previous = 0;
  for (const char letter : text) {
    count += letter == '\r' || (letter == '\n' && previous != '\r') ? 1 : 0;
    previous = letter;
  }
  return count;
}

}  // namespace joinbench::workloads
