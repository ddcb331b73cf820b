#!/usr/bin/env bash
# Installs what is missing, with apt or Homebrew.
#   install.sh build    a C++ compiler and OpenCASCADE, and a check of Rust
#   install.sh cluster  PETSc and Open MPI
#   install.sh python   Python, able to make a virtual environment
#   install.sh pages    Node.js and Chromium, for the tests of the report page
# `install.sh has-kernel` installs nothing, and fails if OpenCASCADE is missing.
set -euo pipefail

have() { command -v "$1" >/dev/null; }

fail() {
    echo "$1" >&2
    exit 1
}

apt_packages=''
brew_packages=''

# Notes something missing, by its packages in Debian and in Homebrew.
want() {
    apt_packages+=" $1"
    brew_packages+=" $2"
}

have_kernel() {
    [[ -n ${OCCT_ROOT:-} ]] && return
    for prefix in /usr /usr/local /opt/homebrew /opt/local /home/linuxbrew/.linuxbrew; do
        local headers=$prefix/include/opencascade
        [[ -f $headers/STEPControl_Reader.hxx && -f $headers/BOPAlgo_Splitter.hxx ]] && return
    done
    return 1
}

check_rust() {
    local needed found
    needed=$(sed -n 's/^rust-version = "1\.\([0-9]*\).*/\1/p' "$(dirname "$0")/../Cargo.toml")
    have cargo || fail "Rust 1.$needed or later is needed. Install it from https://rustup.rs, then run make again."
    found=$(cargo --version | sed 's/^cargo 1\.\([0-9]*\).*/\1/')
    ((found >= needed)) || fail "Rust 1.$needed or later is needed, and this is 1.$found. Run: rustup update"
}

case ${1:-} in
build)
    if ! have cargo && have brew; then brew install rust; fi
    check_rust
    have c++ || want g++ gcc
    have_kernel || want 'libocct-data-exchange-dev libocct-modeling-algorithms-dev' opencascade
    ;;
cluster)
    have pkg-config || want pkg-config pkgconf
    have mpirun || want openmpi-bin open-mpi
    # MUMPS is slow on the reference BLAS.
    pkg-config --exists PETSc 2>/dev/null || want 'libpetsc-real-dev libopenblas0-serial' petsc
    ;;
python)
    python3 -c 'import ensurepip' 2>/dev/null || want python3-venv python
    ;;
pages)
    have npm || want npm node
    have chromium || have chromium-browser || [[ -x ${CHROMIUM:-} ]] || want chromium chromium
    ;;
has-kernel)
    have_kernel
    ;;
*)
    fail 'usage: install.sh build|cluster|python|pages|has-kernel'
    ;;
esac

[[ -n $apt_packages ]] || exit 0
# The lists are meant to be split into words.
# shellcheck disable=SC2086
if have apt-get; then
    as_root=$([[ $(id -u) == 0 ]] || echo sudo)
    $as_root apt-get update -qq
    $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $apt_packages
elif have brew; then
    brew install $brew_packages
else
    fail "Neither apt nor Homebrew is here. Install this system's equivalents of:$apt_packages"
fi
