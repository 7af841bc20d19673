// Makes the requests of this thread for memory, clones or buffer operations fail, one place after another.
#pragma once

#include <sundials/sundials_nvector.h>

namespace harness {

// Only a program that replaces operator new asks for the heap.
enum class Resource { heap, clone, buffer };

// Counts the request too.
bool is_refused(Resource resource);
long count_requests(Resource resource);

// The request at this place from now fails and, if `lasting`, all that follow it.
void begin_shortage(Resource resource, long place, bool lasting = false);

// Whether a request has failed since it began.
bool end_shortage();

// Of a serial vector or a ManyVector. Clones inherit their operations, so this sees all that stem from it.
void watch_clones(N_Vector vector);
long clones_alive();

// Makes a serial vector one of the user's own, whose buffers have a format of their own and an odd size.
void make_opaque(N_Vector vector);

}  // namespace harness
