# shellcheck shell=bash
# shellcheck disable=SC2034 # The scripts that source this file use its lists.
# Shared by the scripts in this folder. Everything here writes to standard error.

root=$(cd "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")/.." && pwd)

build_packages=(g++ cmake ninja-build protobuf-compiler libprotobuf-dev libasio-dev libspdlog-dev libfmt-dev
  libcli11-dev libyaml-cpp-dev libeigen3-dev libboost-dev libisal-dev libfec-dev rapidjson-dev libpcap-dev)
package_packages=(dpkg-dev file)
test_packages=(libgtest-dev libgmock-dev openmpi-bin irtt iperf3 iputils-ping chromium tshark man-db python3-jsonschema
  "${package_packages[@]}")
sanitizer_packages=(clang-16 libclang-rt-16-dev)
bench_packages=(libbenchmark-dev zlib1g-dev)

# install_packages PACKAGE...: installs those that are missing.
install_packages() {
  if ! command -v dpkg-query >/dev/null; then
    echo "linklab: this is not Debian, so check by hand that you have the likes of: $*" >&2
    return
  fi
  local package missing=() as_root=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null) =~ (^|$'\n')installed ]] || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "linklab: packages are missing and there is no sudo. As root, run: apt-get install ${missing[*]}" >&2
      return 1
    fi
    as_root=(sudo)
  fi
  echo "linklab: installing missing packages${as_root:+ with sudo}: ${missing[*]}" >&2
  "${as_root[@]}" apt-get update -qq >&2 </dev/null || echo "linklab: going on with the package lists as they are" >&2
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2 </dev/null
  # Debian starts these as network services. The tests start their own, on loopback.
  for package in "${missing[@]}"; do
    [[ -d /run/systemd/system && " irtt slurmctld slurmd munge " == *" $package "* ]] || continue
    "${as_root[@]}" systemctl disable --now "$package" >&2 </dev/null || true
  done
}

# configure FOLDER OPTION...: runs CMake, unless it last ran there with the same options.
configure() {
  local folder=$root/$1
  shift
  [[ -f $folder/build.ninja && $(cat "$folder/options" 2>/dev/null) == "$root $*" ]] && return
  # Batches of files parse each heavy header once.
  cmake --fresh -S "$root" -B "$folder" -G Ninja -DCMAKE_UNITY_BUILD=ON -DCMAKE_UNITY_BUILD_BATCH_SIZE=16 \
    --log-level=WARNING "$@" >&2 </dev/null
  echo "$root $*" >"$folder/options"
}

# The sanitized tests and the fuzzer share one build, by clang.
configure_sanitized() {
  configure build-sanitize -DLINKLAB_TESTS=ON -DLINKLAB_SANITIZE=ON -DCMAKE_CXX_COMPILER=clang++-16 \
    -DCMAKE_BUILD_TYPE=Sanitize "-DCMAKE_CXX_FLAGS_SANITIZE=-O1 -gline-tables-only"
}

# build FOLDER [TARGET]: says nothing if there is nothing to do.
build() {
  local folder=$root/$1
  shift
  (
    flock 9
    ninja -C "$folder" -j "$(nproc)" "$@" </dev/null |
      { grep --line-buffered -Ev 'Entering directory|no work to do|Re-checking globbed' || true; } >&2
  ) 9>"$folder/lock"
}
