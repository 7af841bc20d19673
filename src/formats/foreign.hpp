#pragma once

#include "formats/text.hpp"

namespace obrechkoff::formats::detail {

/// Refuses by name the well-known formats that have no reader here, lest another reader misread them.
void refuse_foreign(const Text& text);

}  // namespace obrechkoff::formats::detail
