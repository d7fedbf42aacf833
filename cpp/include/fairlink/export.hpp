#pragma once

// The library is built with hidden symbols; this marks the public ones.
#ifdef FAIRLINK_SHARED
#define FAIRLINK_API __attribute__((visibility("default")))
#else
#define FAIRLINK_API
#endif
