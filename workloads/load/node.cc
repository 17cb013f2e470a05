#include "workloads/load/node.h"

#include <algorithm>
#include <array>
#include <map>
#include <optional>
#include <sstream>

#include <fmt/format.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/parser.h>

#include "workloads/mapped.h"
#include "workloads/text.h"

namespace joinbench::workloads {
namespace {

constexpr size_t kMaxExpandedBytes = 16 * io::kMiB;
constexpr size_t kMaxKeys = 200;  // in one map

// Word processors and web pages curl the quotes around a value.
std::string without_curly_quotes(std::string_view text) {
  constexpr std::array<std::string_view, 5> kQuotes = {"“", "”", "„", "‘", "’"};
  constexpr size_t kQuoteBytes = 3;
  const auto is_quote = [&](std::string_view part) {
    return std::ranges::count(kQuotes, part) > 0;
  };
  if (text.size() >= 2 * kQuoteBytes && is_quote(text.substr(0, kQuoteBytes)) &&
      is_quote(text.substr(text.size() - kQuoteBytes))) {
    text = text.substr(kQuoteBytes, text.size() - 2 * kQuoteBytes);
  }
  return std::string(text);
}

// Slips that the YAML parser would report in its own terms, or not at all.
void refuse_common_slips(std::string_view text) {
  for (size_t line = 1; !text.empty(); ++line) {
    const std::string_view content = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(text.size(), content.size() + 1));
    const std::string_view words = trim(content);
    if (words.empty() || words.starts_with('#')) continue;
    if (content.find('\t') < content.find_first_not_of(" \t")) {
      throw LineError(line, "the line is indented with a tab; YAML allows only spaces");
    }
    if (content.starts_with("```")) {
      throw LineError(line, "this is a Markdown code fence; delete the lines with ```");
    }
    if (std::ranges::any_of(words, [](unsigned char byte) { return byte < ' ' && byte != '\t'; })) {
      throw LineError(line, "the line holds a control character; a workload is a YAML text file");
    }
  }
}

class TreeBuilder : public YAML::EventHandler {
 public:
  Node take_root() { return std::move(root_); }

  void OnDocumentStart(const YAML::Mark& mark) override {
    if (++documents_ > 2) refuse_second_document(line_of(mark));
  }
  void OnDocumentEnd() override {}

  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    add({Node::Type::kEmpty, line_of(mark)}, anchor);
  }
  void OnScalar(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                const std::string& value) override {
    add({Node::Type::kScalar, line_of(mark), "", without_curly_quotes(value)}, anchor);
  }
  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const auto found = anchors_.find(anchor);
    if (found == anchors_.end()) throw LineError(line_of(mark), "an alias cannot contain itself");
    count_copy(found->second, open_.size(), line_of(mark));
    add(found->second, YAML::NullAnchor);
  }

  void OnSequenceStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value /*style*/) override {
    open({Node::Type::kList, line_of(mark)}, anchor);
  }
  void OnMapStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value /*style*/) override {
    open({Node::Type::kMap, line_of(mark)}, anchor);
  }
  void OnSequenceEnd() override { close(); }
  void OnMapEnd() override { close(); }

 private:
  struct Open {
    Node node;
    YAML::anchor_t anchor;
    std::optional<Node> key = {};   // waiting for its value
    std::vector<Node> merged = {};  // from "<<"
  };

  static size_t line_of(const YAML::Mark& mark) { return std::max(mark.line, 0) + 1; }

  [[noreturn]] static void refuse_second_document(size_t line) {
    throw LineError(line, "a workload is one YAML document; list its parts under 'experiments:'");
  }

  static void check_depth(size_t depth, size_t line) {
    if (depth <= kMaxNesting) return;
    throw LineError(line, fmt::format("nested more than {} deep, which is the limit", kMaxNesting));
  }

  void count_copy(const Node& node, size_t depth, size_t line) {
    check_depth(depth, line);
    copied_bytes_ += node.key.size() + node.text.size();
    if (++copied_nodes_ > kMaxNodes || copied_bytes_ > kMaxExpandedBytes) {
      throw LineError(line, fmt::format("aliases expand past the limit of {} values or {}",
                                        kMaxNodes, io::format_size(kMaxExpandedBytes)));
    }
    for (const Node& child : node.children) {
      count_copy(child, depth + 1, line);
    }
  }

  void open(Node node, YAML::anchor_t anchor) {
    check_depth(open_.size() + 1, node.line);
    open_.push_back({std::move(node), anchor});
  }

  void close() {
    Open closed = std::move(open_.back());
    open_.pop_back();
    for (Node& entry : closed.merged) {
      if (find(closed.node, entry.key) == nullptr) append(closed.node, std::move(entry));
    }
    add(std::move(closed.node), closed.anchor);
  }

  void add(Node node, YAML::anchor_t anchor) {
    if (anchor != YAML::NullAnchor) {
      count_copy(node, 0, node.line);
      anchors_[anchor] = node;
    }
    if (open_.empty()) {
      if (documents_ > 1 && node.type != Node::Type::kEmpty) refuse_second_document(node.line);
      if (documents_ == 1) root_ = std::move(node);
    } else if (open_.back().node.is_list()) {
      open_.back().node.children.push_back(std::move(node));
    } else if (open_.back().key) {
      add_entry(open_.back(), std::move(node));
    } else {
      if (node.type != Node::Type::kScalar) node.refuse("a key must be a word");
      open_.back().key = std::move(node);
    }
  }

  static void add_entry(Open& map, Node value) {
    value.key = trim(map.key->text);
    value.line = map.key->line;
    map.key.reset();
    if (value.key == "<<") {
      for (const Node* other : value.items()) {
        if (!other->is_map()) value.refuse("'<<' takes a map, or a list of maps");
        map.merged.insert(map.merged.end(), other->children.begin(), other->children.end());
      }
      return;
    }
    if (value.type == Node::Type::kEmpty && parse_decimal(value.key)) {
      value.refuse("inside { }, a comma ends a value; write 1000000 or 1_000_000, and 0.5");
    }
    if (const Node* earlier = find(map.node, value.key)) {
      value.refuse(fmt::format("the key {} is repeated from line {}; keep one", quote(value.key),
                               earlier->line));
    }
    for (Node& item : value.children) {
      if (value.is_list()) item.key = value.key.substr(0, 32);  // for messages
    }
    append(map.node, std::move(value));
  }

  static void append(Node& map, Node entry) {
    if (map.children.size() == kMaxKeys) entry.refuse("no map of a workload has this many keys");
    map.children.push_back(std::move(entry));
  }

  static const Node* find(const Node& map, const std::string& key) {
    const auto found = std::ranges::find(map.children, key, &Node::key);
    return found == map.children.end() ? nullptr : &*found;
  }

  std::vector<Open> open_;
  std::map<YAML::anchor_t, Node> anchors_;
  Node root_;
  size_t documents_ = 0;
  size_t copied_nodes_ = 0;
  size_t copied_bytes_ = 0;
};

}  // namespace

std::vector<const Node*> Node::items() const {
  if (!is_list()) return {this};
  if (children.empty()) refuse(quote(key) + " is an empty list; give it a value, or delete it");
  return mapped(children, [](const Node& child) { return &child; });
}

const std::string& Node::scalar() const {
  if (type == Type::kEmpty) refuse(quote(key) + " has no value; give it one, or delete it");
  if (type != Type::kScalar) {
    refuse(fmt::format("{} takes a single value here, not a {}", quote(key),
                       is_map() ? "map" : "list"));
  }
  return text;
}

std::string Node::line_of_text() const {
  std::string words = scalar();
  std::ranges::replace_if(
      words, [](unsigned char byte) { return byte < ' '; }, ' ');
  return std::string(trim(words));
}

Node parse_yaml(std::string text) {
  // These go by bytes, and would damage the UTF-16 that YAML also allows.
  if (text.find('\0') == std::string::npos) {
    text = replaced(text, "\r\n", "\n");
    text = replaced(text, "\r", "\n");
    text = replaced(text, "\u00A0", " ");  // a no-break space, as web pages have them
    refuse_common_slips(text);
  }
  std::istringstream stream(text);
  TreeBuilder builder;
  try {
    YAML::Parser parser(stream);
    while (parser.HandleNextDocument(builder)) {
    }
  } catch (const YAML::Exception& error) {
    throw LineError(std::max(error.mark.line, 0) + 1,
                    fmt::format("this is not valid YAML ({}); check the indentation, brackets and "
                                "quotes, and that a space follows each colon",
                                error.msg));
  }
  return builder.take_root();
}

}  // namespace joinbench::workloads
