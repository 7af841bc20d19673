#!/usr/bin/env bash
# Every command and option of the program, against closed forms.
# usage: program.sh PROGRAM HAVE_KLU usage|orbit|vibrate|orbit_plot|vibrate_plot
# Exit status 77 means that the part was skipped.
set -euo pipefail
export LC_ALL=C
program=$(cd "$(dirname "$1")" && pwd)/$(basename "$1")
have_klu=$2
part=$3

folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"

fail() {
  echo "failed: $1, after: obrechkoff ${command[*]}"
  head -n 20 out err
  exit 1
}

skip() {
  echo "skipped: $1"
  exit 77
}

# exits STATUS ARGUMENT... leaves standard output in out, and standard error in err.
exits() {
  local status=0
  command=("${@:2}")
  "$program" "${command[@]}" >out 2>err || status=$?
  ((status == $1)) || fail "exit status $status, not $1"
  ((status == 0)) || [[ -s err ]] || fail "no message"
}

header() { [[ $(head -n 1 out) == "$1" ]] || fail "the header is not $1"; }

# Each time once, as orbit has a row for each body.
row_times() {
  local found
  found=$(awk -F, 'NR > 1 { printf "%.6g\n", $1 + 0 }' out | sed 's/^-0$/0/' | uniq | paste -s -d ' ' -)
  [[ $found == "$1" ]] || fail "the times are $found, not $1"
}

# column NAME FORMULA [BODY] compares each row with an awk formula in t.
column() {
  awk -F, -v name="$1" -v body="${3:-}" '
    NR == 1 { for (i = 1; i <= NF; ++i) if ($i == name) field = i; next }
    body == "" || $2 == body {
      t = $1; ++rows; error = $field - ('"$2"')
      # Some awks let NaN pass a comparison.
      if ($field !~ /^-?[0-9]/ || error > 1e-5 || error < -1e-5) wrong = 1
    }
    END { exit !field || rows < 2 || wrong }' out || fail "$1 is not $2"
}

# What --output wrote takes the place of standard output.
take_output() {
  [[ ! -s out ]] || fail "--output left something on standard output"
  mv "$1" out
}

summary() { [[ -s err ]] || fail "no summary"; }
no_summary() { [[ ! -s err ]] || fail "--quiet left something on standard error"; }

matrix() {
  printf '%%%%MatrixMarket matrix array real general\n2 2\n' >"$1"
  printf '%s\n' "${@:2}" >>"$1"
}

# With G = 1, two masses of 2 at a distance of 2 circle at the angular speed 1 / sqrt(2); with G = 2, at 1.
bodies() {
  printf 'name,mass,x,y,z,vx,vy,vz\n%s,2,1,0,0,0,%s,0\nb,2,-1,0,0,0,-%s,0\n' "$1" "$2" "$2"
}
bodies a 1 >bodies.csv
pair=(orbit bodies.csv --G 2)

# Two separate oscillators, with the frequencies 1 and 2.
matrix K.mtx 2 0 0 12
matrix M.mtx 2 0 0 3
printf '1\n0.5\n' >u0.txt
structure=(vibrate --stiffness K.mtx --mass M.mtx)

test_usage() {
  local option
  exits 0 --version
  grep -Eq '^obrechkoff [0-9]+\.[0-9]+\.[0-9]+' out || fail "no version"
  for option in --help -h; do
    exits 0 "$option"
    grep -q orbit out || fail "orbit is not listed"
    grep -q vibrate out || fail "vibrate is not listed"
    exits 0 orbit "$option"
    grep -q -e --period out || fail "--period is not listed"
    exits 0 vibrate "$option"
    grep -q -e --stiffness out || fail "--stiffness is not listed"
  done
  exits 2 no-such-command
  exits 2 "${pair[@]}" --until 1 --no-such-option
  exits 2 "${pair[@]}" --until soon
  exits 2 "${pair[@]}" --until 1 --method no-such-method
  exits 2 "${structure[@]}" --u0 u0.txt --until 1 --dofs 0
  echo kept >kept.csv
  exits 2 orbit missing.csv --until 1 --output kept.csv
  [[ $(<kept.csv) == kept ]] || fail "bad input changed the output file"
}

circles() {
  header t,name,x,y,z,vx,vy,vz
  column x 'cos(t)' a
  column y 'sin(t)' a
  column z 0 a
  column vx '-sin(t)' a
  column vy 'cos(t)' a
  column vz 0 a
  column x '-cos(t)' b
}

test_orbit() {
  local method
  exits 0 "${pair[@]}" --until 5
  circles
  row_times '0 5'
  summary
  for method in two-step collocation; do
    exits 0 "${pair[@]}" --until 5 --method $method --tol 1e-11 --every 2 --quiet
    circles
    row_times '0 2 4 5'
    no_summary
    exits 0 "${pair[@]}" --until -5 --method $method --step 0.125 --period 6.283185307179586 --output states.csv
    take_output states.csv
    circles
    row_times '0 -5'
    exits 0 "${pair[@]}" --until 5 --method $method --period 6.283185307179586 --harmonics 1
    circles
  done

  # The name is a Cyrillic capital ya.
  bodies $'\xdf' 0.7071067811865476 >cyrillic.csv
  exits 0 orbit cyrillic.csv --until 5 --encoding CP1251
  column x 'cos(t / sqrt(2))' $'\xd0\xaf'

  # From rest they collide.
  bodies a 0 >falling.csv
  exits 1 orbit falling.csv --until 10
}

test_vibrate() {
  exits 0 "${structure[@]}" --u0 u0.txt --until 5 --every 2
  header t,u1,u2
  row_times '0 2 4 5'
  column u1 'cos(t)'
  column u2 'cos(2 * t) / 2'
  summary

  printf '0\n2\n' >v0.txt
  exits 0 "${structure[@]}" --v0 v0.txt --until 2 --step 0.5 --dofs 2 --output response.csv --quiet
  take_output response.csv
  header t,u2
  row_times '0 0.5 1 1.5 2'
  column u2 'sin(2 * t)'
  no_summary

  # Both ways damp each oscillator critically.
  matrix C.mtx 4 0 0 12
  exits 0 "${structure[@]}" --damping C.mtx --u0 u0.txt --until 5 --tol 1e-10 --dofs 1,2
  column u1 '(1 + t) * exp(-t)'
  column u2 '(0.5 + t) * exp(-2 * t)'
  exits 0 "${structure[@]}" --rayleigh 1.3333333333333333 0.6666666666666667 --u0 u0.txt --until 5
  column u1 '(1 + t) * exp(-t)'
  column u2 '(0.5 + t) * exp(-2 * t)'

  # Each record is the ramp t.
  printf '0,0\n1,1\n2,2\n3,3\n' >ramp.csv
  exits 0 "${structure[@]}" --ground-motion ramp.csv
  row_times '0 1 2 3'
  column u1 'sin(t) - t'
  column u2 '(sin(2 * t) / 2 - t) / 4'

  printf '# \xdf\n0\n0.5\n1\n1.5\n' >samples.txt
  printf '0\n1\n' >direction.txt
  exits 0 "${structure[@]}" --ground-motion samples.txt --interval 0.5 --scale 4 --direction direction.txt \
    --encoding CP1251
  row_times '0 0.5 1 1.5'
  column u1 0
  column u2 'sin(2 * t) / 2 - t'

  printf '2\n24\n' >load.txt
  exits 0 "${structure[@]}" --load load.txt --history ramp.csv
  column u1 't - sin(t)'
  column u2 '2 * t - sin(2 * t)'
}

plots() {
  command -v gnuplot >/dev/null || skip "--plot needs gnuplot"
  local format
  for format in 'png PNG' 'svg <svg' 'pdf %PDF'; do
    exits 0 "$@" --plot "figure.${format% *}"
    grep -aq "${format#* }" "figure.${format% *}" || fail "the figure is not in its format"
  done
}

[[ $part != vibrate* || $have_klu == 1 ]] || skip "vibrate needs a build with KLU"
case $part in
  usage) test_usage ;;
  orbit) test_orbit ;;
  vibrate) test_vibrate ;;
  orbit_plot)
    plots "${pair[@]}" --until 5
    circles
    ;;
  vibrate_plot)
    plots "${structure[@]}" --u0 u0.txt --until 5
    column u1 'cos(t)'
    ;;
  *)
    echo "unknown part: $part"
    exit 2
    ;;
esac
