#!/usr/bin/env bash
# check.sh ROUTE builds and runs a C and a C++ project outside the checkout, with the shared and the static library.
# CMakeLists.txt sets the environment.
set -euo pipefail

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cp -R "$SOURCE/tests/packaging/consumer" "$work"
cd "$work"

need() {
  for tool; do
    command -v "$tool" >/dev/null || { echo "Skipped: $tool is not installed."; exit 77; }
  done
}

fail() {
  echo "$*" >&2
  exit 1
}

# The tree is moved after installation, which nothing in it should mind.
install_tree() {
  "$CMAKE" --install "$BUILD" --prefix "$work/before-the-move"
  mv before-the-move prefix
  PKG_CONFIG_PATH=$(dirname "$(find "$work/prefix" -name obrechkoff.pc)")
  export PKG_CONFIG_PATH
}

run_both() {
  [[ $(readelf --dynamic "$1/shared") == *libobrechkoff.so* ]] || fail "$1/shared lacks the shared library"
  [[ $(readelf --dynamic "$1/static") != *libobrechkoff.so* ]] || fail "$1/static needs the shared library"
  "$1/shared"
  "$1/static"
}

# with_cmake LANGUAGE FOLDER [cmake options]
with_cmake() {
  "$CMAKE" -S consumer -B "$2" -DLANGUAGE="$1" "${@:3}"
  "$CMAKE" --build "$2" --target shared static
  run_both "$2"
}

# Given only the prefix, the package must find the SUNDIALS that it was built with.
use_prefix() {
  unset SUNDIALS_DIR
  with_cmake C c -DCMAKE_PREFIX_PATH="$1"
  with_cmake CXX cxx -DCMAKE_PREFIX_PATH="$1"
  if ((FORTRAN)); then
    "$CMAKE" -S "$SOURCE/examples/fortran" -B fortran -DCMAKE_PREFIX_PATH="$1"
    "$CMAKE" --build fortran
    fortran/chain_fortran
  fi
  if ((PROGRAM)); then "$1/bin/obrechkoff" --version; fi
}

check_find_package() {
  install_tree
  use_prefix "$work/prefix"
}

# with_pkg_config COMPILER STANDARD FILE
# shellcheck disable=SC2046  # The flags are meant to be split.
with_pkg_config() {
  "$1" -std="$2" -Wall -Wextra -Wpedantic -Werror -c "consumer/$3" -o main.o $(pkg-config --cflags obrechkoff)
  "$1" main.o -o shared $(pkg-config --libs obrechkoff) -Wl,-rpath,"$(pkg-config --variable=libdir obrechkoff)"
  "$1" main.o -o static $(pkg-config --static --libs obrechkoff | sed 's/-lobrechkoff/-l:libobrechkoff.a/')
  run_both .
}

check_pkg_config() {
  need pkg-config
  install_tree
  with_pkg_config "$CC" c99 main.c
  with_pkg_config "$CXX" c++20 main.cpp
}

# The package is unpacked, not installed: a test must not change the machine.
check_deb() {
  need dpkg-deb dpkg-shlibdeps file
  "$CPACK" --config "$BUILD/CPackConfig.cmake" -B "$work"
  [[ $(dpkg-deb --field obrechkoff_*.deb Depends) == *libstdc++* ]] || fail "The package lacks its dependencies."
  dpkg-deb --extract obrechkoff_*.deb root
  use_prefix "$work/root/usr"
}

# The repository is a snapshot, so that uncommitted work is tested. With one build folder, the library compiles once.
check_fetch_content() {
  need git
  unset "${!GIT_@}"  # set when a git hook runs the tests
  git init --quiet repository
  cp -R "$SOURCE"/{CMakeLists.txt,LICENSE,bindings,cmake,include,src} repository
  git -C repository add .
  git -C repository -c user.name=test -c user.email=test@example.org -c commit.gpgsign=false \
    commit --quiet --message=Snapshot
  for language in C CXX; do
    with_cmake $language build -DSUNDIALS_DIR="$SUNDIALS_DIR" -DREPOSITORY="file://$work/repository" \
      -DTAG="$(git -C repository rev-parse HEAD)" -DCMAKE_UNITY_BUILD=ON
  done
}

# The module must need neither the build folder nor the shared library.
check_python() {
  install_tree
  local package=(prefix/lib/python3*/*-packages/obrechkoff)
  [[ -e ${package[0]}/py.typed ]] || fail "The package is not under lib/python3*, or lacks py.typed."
  case $(readelf --dynamic "${package[0]}"/_core*.so) in
    *libobrechkoff* | *"$BUILD"*) fail "The module refers to the shared library or the build folder." ;;
  esac
  PYTHONPATH=$(dirname "${package[0]}") MPLBACKEND=agg "$PYTHON" "$SOURCE/examples/python/pendulum.py"
}

check_without_tests() {
  "$CMAKE" -S "$SOURCE" -B build -DSUNDIALS_DIR="$SUNDIALS_DIR" -DBUILD_TESTING=OFF -DCMAKE_DISABLE_FIND_PACKAGE_GTest=ON \
    -DCMAKE_DISABLE_FIND_PACKAGE_pybind11=ON | tee log
  grep --quiet "building without the Python package" log || fail "CMake did not say that it left Python out."
  [[ ! -e build/tests && ! -e build/CTestTestfile.cmake ]] || fail "BUILD_TESTING=OFF left the tests in the build."
}

# The shared library exports the functions that the C headers declare, and nothing else.
# shellcheck disable=SC2046
check_exports() {
  need pkg-config
  install_tree
  "$CC" -E $(pkg-config --cflags obrechkoff) prefix/include/obrechkoff/*.h |
    grep --only-matching '\bObrechkoff[[:alnum:]]*(' | tr -d '(' | sort --unique >declared
  nm --dynamic --defined-only "$(pkg-config --variable=libdir obrechkoff)/libobrechkoff.so" | cut -d ' ' -f 3 |
    sort >exported
  diff --unified=0 declared exported
}

"check_$1"
