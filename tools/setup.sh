# shellcheck shell=bash
# What the scripts beside this file share: installing packages and building. Source it.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# Debian's own interpreter, which sees Debian's python3-* packages.
python=/usr/bin/python3

product_packages=(
  cmake ninja-build g++ libopenmpi-dev openmpi-bin libmetis-dev libyaml-cpp-dev libfmt-dev
  libcli11-dev libmuparser-dev libeigen3-dev nlohmann-json3-dev zlib1g-dev liblzma-dev
  libhdf5-dev libcgns-dev libjs-three gmsh
)
python_packages=(python3-dev pybind11-dev python3-numpy)
wheel_packages=(python3-pip python3-setuptools python3-wheel)
harness_packages=(python3 python3-numpy python3-scipy python3-vtk9)
# shellcheck disable=SC2034
test_packages=(
  "${harness_packages[@]}" "${python_packages[@]}" "${wheel_packages[@]}" doctest-dev
  librapidcheck-dev python3-pytest python3-yaml python3-jsonschema python3-pil python3-meshio
  python3-h5py python3-mpi4py python3-venv
)

# Installs those of the given Debian packages that are missing.
install_packages() {
  if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    echo "Without apt nothing is installed. This needs your system's equivalents of: $*" >&2
    return
  fi
  local installed package missing=() as_root=()
  installed=$(dpkg-query -W -f='${db:Status-Status} ${Package}\n' "$@" 2>/dev/null || true)
  for package in "$@"; do
    grep -qxF "installed $package" <<<"$installed" || missing+=("$package")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  if [ "$(id -u)" -ne 0 ]; then
    if ! command -v sudo >/dev/null; then
      echo "Packages are missing. As root, run: apt-get install ${missing[*]}" >&2
      exit 1
    fi
    as_root=(sudo)
  fi
  echo "Installing ${missing[*]}" >&2
  local apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq
    -o DPkg::Lock::Timeout=300)
  "${apt[@]}" update >&2 || echo "Going on with the package lists at hand." >&2
  "${apt[@]}" install -y --no-install-recommends "${missing[@]}" >/dev/null || exit 1
}

# build FOLDER TARGET [CMAKE_OPTION...]: brings a target up to date, silently if it is.
build() {
  local folder=$root/$1 target=$2
  shift 2
  mkdir -p "$folder"
  (
    flock 9
    if [ ! -f "$folder/CMakeCache.txt" ]; then
      set -- -G Ninja -DTHALWEG_TESTS=OFF -DTHALWEG_NATIVE=ON "$@"
    elif [ ! -f "$folder/build.ninja" ] && [ ! -f "$folder/Makefile" ]; then
      set -- -Wno-dev "$@" # The last attempt to configure failed.
    fi
    [ $# -eq 0 ] || cmake -S "$root" -B "$folder" "$@" >/dev/null || exit 1
    set -o pipefail
    if [ -t 2 ] && [ ! -x "$folder/thalweg" ]; then
      cmake --build "$folder" --target "$target" --parallel "$(nproc)"
    else
      cmake --build "$folder" --target "$target" --parallel "$(nproc)" |
        sed -u '/^ninja: no work\|Re-checking globbed/d'
    fi
  ) 9>"$folder/.lock" >&2 || exit 1
}

# harness MODULE [ARGUMENT...]: runs a module of tools/harness. $THALWEG names a program to use in
# place of this checkout's build.
harness() {
  if [ -z "${THALWEG:-}" ]; then
    install_packages "${product_packages[@]}"
    build build thalweg
    [ "$1" != bench ] || build build thalweg_kernels
  fi
  install_packages "${harness_packages[@]}"
  PYTHONPATH=$root/tools exec "$python" -u -m "harness.$1" "${@:2}"
}
