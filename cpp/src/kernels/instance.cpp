// Compiled once for each instruction set, with FAIRLINK_ISA naming it.

#include "kernels/gains.hpp"
#include "kernels/narrow.hpp"
#include "kernels/table.hpp"
#include "kernels/users.hpp"
#include "kernels/wide.hpp"

#define FAIRLINK_QUOTE_TOKEN(name) #name
#define FAIRLINK_QUOTE(name) FAIRLINK_QUOTE_TOKEN(name)

namespace fairlink::kernels::FAIRLINK_ISA {

extern const Table table;
const Table table{
    FAIRLINK_QUOTE(FAIRLINK_ISA),
    gains::kernels,
    {Narrow<1>::kernels, Narrow<2>::kernels, Narrow<3>::kernels, Narrow<4>::kernels,
     Narrow<5>::kernels, Narrow<6>::kernels, Narrow<7>::kernels, Narrow<8>::kernels},
    wide::kernels,
    wide::inverse_trace,
    users::kernels,
};

}  // namespace fairlink::kernels::FAIRLINK_ISA
