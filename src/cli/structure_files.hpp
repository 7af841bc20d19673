// Reads the files that the options of `vibrate` name. Both functions throw InputError for files that do not
// fit together.
#pragma once

#include "cli/options.hpp"
#include "models/structure.hpp"

namespace obrechkoff::cli {

models::Structure read_structure(const VibrateOptions& options);
models::Excitation read_excitation(const VibrateOptions& options, const models::Structure& structure);

}  // namespace obrechkoff::cli
