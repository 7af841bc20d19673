// The one place where the methods and the driver are compiled for N_Vectors.

#include "instance/instance.hpp"

namespace obrechkoff::detail {

template class Driver<NVectorSpace>;
template std::unique_ptr<Stepper<NVectorSpace>> make_nonstiff_stepper(Context<NVectorSpace>&);

}  // namespace obrechkoff::detail
