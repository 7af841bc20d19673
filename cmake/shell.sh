# Shared by ./run and .ci/run: the Debian packages of each job, and the steps of a build.
# Progress goes to standard error, which leaves standard output to the job's results.

library_packages=(g++ cmake ninja-build libsundials-dev libsuitesparse-dev)
program_packages=("${library_packages[@]}" libcli11-dev libfmt-dev)
example_packages=("${program_packages[@]}" libboost-dev gnuplot-nox)
solver_packages=(libmetis-dev libsuperlu-dev libmumps-dev libopenblas-dev)
benchmark_packages=("${example_packages[@]}" "${solver_packages[@]}" libgsl-dev mpi-default-bin)
python_packages=(python3-dev pybind11-dev python3-numpy python3-scipy python3-matplotlib python3-pytest)
test_packages=("${benchmark_packages[@]}" "${python_packages[@]}"
  libgtest-dev libgmock-dev liblapack-dev libhypre-dev gfortran libspectra-dev
  git pkg-config dpkg-dev file)

jobs=${CMAKE_BUILD_PARALLEL_LEVEL:-$(getconf _NPROCESSORS_ONLN)}

# A package also counts as installed if another provides it, as gnuplot-qt does gnuplot-nox.
missing_packages() {
  local installed package
  installed=$(dpkg-query --show --showformat='${db:Status-Status} ${Package} ${Provides}\n' |
    sed -n 's/^installed //p' | tr ' ,' '\n')
  for package; do
    grep --quiet --line-regexp --fixed-strings -- "$package" <<<"$installed" || echo "$package"
  done
}

install_packages() {
  if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    echo "There is no apt here. This job needs the equivalents of these Debian packages: $*" >&2
    return
  fi
  local missing apt=(env DEBIAN_FRONTEND=noninteractive apt-get --quiet)
  read -r -a missing <<<"$(missing_packages "$@" | xargs)"
  if ((${#missing[@]} == 0)); then return; fi

  echo "Installing the missing packages: ${missing[*]}" >&2
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "That needs root, and there is no sudo. As root, run: apt-get install ${missing[*]}" >&2
      return 1
    fi
    apt=(sudo "${apt[@]}")
  fi
  "${apt[@]}" update >&2 || echo "Some package lists could not be updated; trying with those at hand." >&2
  "${apt[@]}" install --yes --no-install-recommends "${missing[@]}" >&2
}

# Debian's packages serve Debian's interpreter, whichever python3 comes first on the PATH.
with_python=(-DOBRECHKOFF_BUILD_PYTHON=ON)
if command -v apt-get >/dev/null; then with_python+=(-DPython_EXECUTABLE=/usr/bin/python3); fi

# configure FOLDER [cmake options]; more options may come in CMAKE_ARGS.
configure() {
  local folder=$1 options
  shift
  read -r -a options <<<"${CMAKE_ARGS:-}"
  if [[ ! -e $folder/CMakeCache.txt ]] && command -v ninja >/dev/null; then options+=(-G Ninja); fi
  cmake -S . -B "$folder" "$@" ${options[@]+"${options[@]}"} >&2
}

# build FOLDER TARGET
build() {
  cmake --build "$1" --target "$2" --parallel "$jobs" >&2
}

# run_tests FOLDER [ctest options]
run_tests() {
  ctest --test-dir "$1" --parallel "$jobs" --output-on-failure --no-tests=error "${@:2}"
}
