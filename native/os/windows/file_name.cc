// Windows ignores case, reads a colon as the start of a stream's name, and keeps some names for
// devices. So a colon is written as "+", and a name with a capital or a device's name gets a prefix
// that spells out which letters are capitals: "Users:1" is "10#Users+1".
// lib/cli/survey.ts reads this.
#include <algorithm>
#include <string_view>

#include "failure.h"
#include "os/directory.h"

namespace shmkit::os {
namespace {

bool IsCapital(char c) { return c >= 'A' && c <= 'Z'; }

bool IsAllowed(char c) {
  return IsCapital(c) || (c >= 'a' && c <= 'z') || (c >= '0' && c <= '9') ||
         std::string_view("_.:@-").find(c) != std::string_view::npos;
}

// With any extension, too.
bool IsDevice(std::string_view name) {
  const std::string_view stem = name.substr(0, name.find('.'));
  const std::string_view kind = stem.substr(0, 3);
  if (stem.size() == 4) return (kind == "com" || kind == "lpt") && stem[3] >= '0' && stem[3] <= '9';
  return stem == "con" || stem == "prn" || stem == "aux" || stem == "nul";
}

// Five letters to a digit, so that the longest name fits in a file name's 255 characters.
std::string SpellCapitals(std::string_view name) {
  constexpr std::string_view kDigits = "0123456789abcdefghijklmnopqrstuv";
  constexpr size_t kBits = 5;
  std::string digits;
  for (size_t start = 0; start < name.size(); start += kBits) {
    const std::string_view part = name.substr(start, kBits);
    size_t digit = 0;
    for (size_t i = 0; i < part.size(); i++) digit |= size_t{IsCapital(part[i])} << i;
    digits += kDigits[digit];
  }
  return digits;
}

}  // namespace

std::string Directory::FileNameOf(const std::string& name) {
  if (!std::all_of(name.begin(), name.end(), IsAllowed)) {
    throw Failure(Code::kRange, "name must have only the characters A-Z a-z 0-9 _ . : @ -");
  }
  std::string file = name;
  std::replace(file.begin(), file.end(), ':', '+');
  const bool is_plain = std::none_of(name.begin(), name.end(), IsCapital) && !IsDevice(name);
  return is_plain ? file : SpellCapitals(name) + '#' + file;
}

}  // namespace shmkit::os
