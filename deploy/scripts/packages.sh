# shellcheck shell=sh
# Installs missing Debian packages. Name each with `want`, then call `install_wanted`.

PATH=$PATH:/usr/sbin:/sbin
missing=

# want PACKAGE PROGRAM: the package is needed unless the program is there.
want() {
  command -v "$2" >/dev/null || missing="$missing $1"
}

want_lab_tools() {
  want iproute2 tc
  want nftables nft
  want procps sysctl
  want util-linux nsenter
}

# With mmdebstrap, the routers' image can be made without an image registry.
want_podman() {
  want podman podman
  want runc runc
  want mmdebstrap mmdebstrap
}

# As anyone but root, says what to install and exits.
install_wanted() {
  [ -n "$missing" ] || return 0
  if ! command -v apt-get >/dev/null; then
    echo "copse: install your system's equivalent of these Debian packages:$missing" >&2
    exit 1
  fi
  if [ "$(id -u)" -ne 0 ]; then
    echo "copse: system packages are missing. Install them with:" >&2
    echo "  sudo apt-get install --no-install-recommends$missing" >&2
    exit 1
  fi
  echo "copse: installing missing system packages:$missing" >&2
  # shellcheck disable=SC2086 # a list of words
  "${root:?}/deploy/scripts/install-packages" $missing
}
