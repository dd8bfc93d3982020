#include "ordered/validator.h"

#include <algorithm>
#include <cstring>
#include <vector>

#include "ordered/collation.h"
#include "ordered/entry.h"
#include "support/ensure.h"
#include "support/heap_validator.h"

namespace shmkit::test {
namespace {

using ordered::Item;

struct Walk {
  template <typename Slot>
  const ordered::Node<Slot>& Enter(uint32_t offset, uint32_t fewest) {
    const auto& node = payload.At<ordered::Node<Slot>>(offset);
    Ensure(node.size >= fewest && node.size <= ordered::kMaxSlots, "a node is full enough");
    Ensure(nodes.emplace(offset, node.size).second, "a node has one parent");
    return node;
  }

  void Visit(uint32_t offset, uint32_t level, bool is_root) {
    if (level == 0) {
      const auto& leaf = Enter<Item>(offset, is_root ? 1 : ordered::kMinSlots);
      items.insert(items.end(), leaf.slots.begin(), leaf.slots.begin() + leaf.size);
      return;
    }
    const auto& inner = Enter<ordered::Branch>(offset, is_root ? 2 : ordered::kMinSlots);
    for (uint32_t i = 0; i < inner.size; i++) {
      const ordered::Branch& branch = inner.slots[i];
      const size_t first = items.size();
      Visit(branch.node, level - 1, false);
      Ensure(branch.count == items.size() - first, "a branch counts its items");
      Ensure(std::memcmp(&branch.lowest, &items[first], sizeof(Item)) == 0,
             "a branch holds its lowest item");
    }
  }

  Region payload;
  NodeSizes nodes;
  std::vector<Item> items;
};

bool Precedes(Region payload, ordered::Order order, const Item& a, const Item& b) {
  if (a.major != b.major) return a.major < b.major;
  if (a.minor != b.minor) return a.minor < b.minor;
  return CompareStrings(order, ordered::KeyOf(payload, a.entry), ordered::KeyOf(payload, b.entry)) <
         0;
}

}  // namespace

NodeSizes ValidateOrdered(Region payload, ordered::Order order) {
  const ordered::Layout layout({order, 0}, payload.size());
  const auto& state = payload.At<ordered::State>(0);
  Ensure(state.phase == ordered::Phase::kReady && state.journal_used == 0, "no write is open");
  Ensure(state.staged == 0, "no batch is open");
  Walk walk{payload, {}, {}};
  if (state.tree.height > 0) walk.Visit(state.tree.root, state.tree.height - 1, true);
  Ensure(walk.items.size() == state.tree.count, "the tree counts its items");

  std::vector<uint32_t> blocks;
  for (size_t i = 0; i < walk.items.size(); i++) {
    Ensure(i == 0 || Precedes(payload, order, walk.items[i - 1], walk.items[i]), "items ascend");
    blocks.push_back(walk.items[i].entry);
  }
  std::vector<uint32_t> indexed;
  for (size_t i = 0; i < layout.bucket_count; i++) {
    for (uint32_t entry = payload.At<uint32_t>(layout.buckets + i * 4); entry != 0;
         entry = payload.At<ordered::Entry>(entry).next) {
      indexed.push_back(entry);
      Ensure(indexed.size() <= blocks.size(), "the index has no more than the tree");
    }
  }
  std::sort(blocks.begin(), blocks.end());
  std::sort(indexed.begin(), indexed.end());
  Ensure(order == ordered::Order::kPriority || indexed == blocks, "the index and the tree agree");

  for (const auto& [offset, size] : walk.nodes) blocks.push_back(offset);
  std::sort(blocks.begin(), blocks.end());
  Ensure(blocks == ValidateHeap(payload, layout.heap, state.heap), "no block is lost");
  return walk.nodes;
}

}  // namespace shmkit::test
