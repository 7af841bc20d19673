// Reads the files that the options of `vibrate` name. Both functions throw InputError for files that do not
// fit together.
#pragma once

#include "cli/options.hpp"
#include "models/modes.hpp"
#include "models/structure.hpp"

namespace obrechkoff::cli {

/// Fills `fit` if the damping comes from a ratio.
models::Structure read_structure(const VibrateOptions& options, std::optional<models::RayleighFit>& fit);
models::Excitation read_excitation(const VibrateOptions& options, const models::Structure& structure);

}  // namespace obrechkoff::cli
