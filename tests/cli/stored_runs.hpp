// The commands of checkpoints in tests/saving/version1, for a folder in which `stored` leads there.
#pragma once

#include <string>

namespace obrechkoff::cli {

inline const std::string mergers =
    "orbit stored/mergers_states.csv stored/mergers_elements.csv --until 4 --every 0.25 --collisions "
    "--events log --approach 1 --escape 1.5";
inline const std::string two_storeys =
    "vibrate --stiffness stored/peaks_stiffness.txt --mass stored/peaks_mass.txt --damping-ratio 0.1 "
    "--ground-motion stored/peaks_record.csv --response displacement,absolute-acceleration --peaks peaks";

}  // namespace obrechkoff::cli
