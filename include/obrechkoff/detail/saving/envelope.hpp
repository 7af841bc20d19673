// What surrounds stored data in every version: a mark, the version, the length, and at the end a checksum.
#pragma once

#include <algorithm>
#include <istream>
#include <obrechkoff/detail/saving/archive.hpp>
#include <obrechkoff/detail/saving/checksum.hpp>
#include <string_view>

namespace obrechkoff::detail {

struct Envelope {
  using Contents = std::function<void(Archive&)>;

  static constexpr std::size_t word = 8;
  static constexpr std::size_t head = 3 * word;

  std::string_view mark;  // One word.
  std::uint64_t version;
  const char* name;

  static std::size_t size(const Contents& contents) {
    Archive counter;
    contents(counter);
    return head + counter.size() + word;
  }

  void write(const Contents& contents, const Sink& sink) const {
    Checksum checksum;
    Archive archive([&](Bytes bytes) {
      checksum.add(bytes);
      sink(bytes);
    });
    std::array<std::uint64_t, 3> words{0, version, size(contents)};
    std::memcpy(words.data(), mark.data(), word);
    archive(words);
    contents(archive);
    std::uint64_t sum = checksum.value();
    archive(sum);
  }

  // Checks it, and returns a reader of the contents. Other bytes may follow it.
  [[nodiscard]] Archive open(Bytes bytes) const {
    const std::size_t length = stated_length(bytes);
    require(length <= bytes.size(), "the ", name, " is truncated: it has ", bytes.size(), " of its ", length,
            " bytes");
    require(word_at(bytes, length - word) == Checksum().add(bytes.first(length - word)).value(), "the ", name,
            " is damaged: its checksum does not match");
    return Archive(bytes.subspan(head, length - head - word));
  }

  // The bytes of one envelope, or as many as there are. The stream is left behind them.
  [[nodiscard]] std::vector<std::byte> read(std::istream& in) const {
    std::vector<std::byte> bytes;
    // Memory grows with what has arrived, as a damaged length may be anything.
    for (std::size_t length = head; bytes.size() < length;) {
      const std::size_t known = bytes.size();
      bytes.resize(std::min(length, std::max(head, 4 * known)));
      in.read(reinterpret_cast<char*>(&bytes[known]), static_cast<std::streamsize>(bytes.size() - known));
      bytes.resize(known + static_cast<std::size_t>(in.gcount()));
      if (!in) break;
      length = stated_length(bytes);
    }
    return bytes;
  }

 private:
  static std::uint64_t word_at(Bytes bytes, std::size_t place) {
    std::uint64_t value = 0;
    Archive(bytes.subspan(place))(value);
    return value;
  }

  [[nodiscard]] std::size_t stated_length(Bytes bytes) const {
    const Bytes start = bytes.first(std::min(word, bytes.size()));
    require(std::equal(start.begin(), start.end(), std::as_bytes(std::span(mark)).begin()),
            "the data are not a ", name, " of obrechkoff, or their start is damaged");
    require(bytes.size() >= head, "the ", name, " is truncated: it has only ", bytes.size(), " bytes");
    const std::uint64_t stated = word_at(bytes, word);
    require(stated <= version, "the ", name, " has format version ", stated,
            ", which is newer than this release's version ", version);
    const std::uint64_t length = word_at(bytes, 2 * word);
    require(stated > 0 && length >= head + word, "the ", name, " is damaged: its header is impossible");
    return length;
  }
};

}  // namespace obrechkoff::detail
