// The checks that the C++ tests share.
#pragma once

#include <cmath>
#include <obrechkoff/error.hpp>

#define CHECK(...) check_at(static_cast<bool>(__VA_ARGS__), #__VA_ARGS__, __FILE__, __LINE__)

void check_at(bool holds, const char* text, const char* file, int line);

inline bool near(long double a, long double b, long double margin = 1e-6) { return std::abs(a - b) < margin; }

// The flag of the Error that the action throws, or OBR_SUCCESS.
template <class Action>
int flag_of(const Action& action) {
  try {
    action();
  } catch (const obrechkoff::Error& error) {
    CHECK(error.what()[0] != '\0');
    return error.flag();
  }
  return OBR_SUCCESS;
}

void test_analysis();
void test_forces();
void test_integrator();
void test_sundials();
