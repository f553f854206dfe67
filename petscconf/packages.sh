#!/bin/sh
# Install the Debian packages that the named groups need and that are missing:
#   petscconf/packages.sh build test
# A word that is no group is taken for a package. Other systems are told what is needed.
# Nothing is installed when PETSc comes from a conda environment.
set -eu

packages_of() {
  case $1 in
  build)
    echo gcc make pkgconf libgsl-dev libyaml-dev
    [ -n "${PETSC_DIR:-}" ] || echo libslepc-real-dev liblapack-dev
    [ "${SLEEF:-yes}" = no ] || echo libsleef-dev
    ;;
  test) echo libcmocka-dev python3 ;;
  lint) echo clang-format clang-tidy ;;
  released) echo git abigail-tools ;;
  fuzz) echo clang libclang-rt-dev ;;
  *) echo "$1" ;;
  esac
}

# A package counts as installed if another provides it: libslepc-real3.18-dev, say.
installed() {
  # shellcheck disable=SC2016
  dpkg-query -W -f '${db:Status-Status} ${Package} ${Provides}\n' | sed -n 's/^installed //p' | tr ', ' '[\n*]'
}

wanted=$(for group in "$@"; do packages_of "$group"; done | xargs)

# Debian's libraries do not mix with conda's, and whoever uses conda may not be root.
petsc=${PETSC_DIR:-$(${PKG_CONFIG:-pkg-config} --variable=prefix petsc 2>/dev/null || true)}
if [ -n "$petsc" ] && [ -d "$petsc/conda-meta" ]; then
  echo "PETSc is from the conda environment $petsc, so nothing is installed."
  exit 0
fi

if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
  echo "This is not Debian, so nothing is installed. Lamina needs PETSc 3.18 or later (real, double"
  echo "precision) with SLEPc and MPI. These are Debian's names for all that this step needs:"
  echo "  $wanted"
  echo "docs/install.md shows how to get them from conda-forge."
  exit 0
fi

present=$(installed)
missing=$(for package in $wanted; do echo "$present" | grep -qxF -- "$package" || echo "$package"; done | xargs)
[ -n "$missing" ] || exit 0

as_root=
if [ "$(id -u)" != 0 ]; then
  if ! command -v sudo >/dev/null; then
    echo "Some Debian packages are missing, and there is no sudo. As root, run:" >&2
    echo "  apt-get install $missing" >&2
    echo "docs/install.md shows how to do without root." >&2
    exit 1
  fi
  as_root=sudo
fi
echo "Installing missing Debian packages${as_root:+ through sudo}: $missing"
$as_root apt-get -q -o DPkg::Lock::Timeout=300 update || echo "Going on with the package lists at hand."
# shellcheck disable=SC2086
$as_root env DEBIAN_FRONTEND=noninteractive apt-get -q -y -o DPkg::Lock::Timeout=300 \
  install --no-install-recommends $missing
