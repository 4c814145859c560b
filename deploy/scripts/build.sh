# shellcheck shell=sh
# Keeps deploy/target/copse in step with the sources. The caller sets $root to the checkout.

target=${root:?}/deploy/target

# Changes when a file of the product is edited, added or removed, and with the commit, which is
# part of the version.
fingerprint() (
  cd "$root" || exit
  {
    find pom.xml ./*/pom.xml ./*/src/main deploy examples \
      -path deploy/target -prune -o -type f -printf "%p %s %T@\n"
    git --git-dir=.git rev-parse HEAD 2>/dev/null || true
  } | cksum
)

is_built() {
  [ -x "$target/copse/bin/copse" ] && [ -f "$target/fingerprint" ] &&
    read -r built <"$target/fingerprint" && [ "$built" = "$(fingerprint) $root" ]
}

require_build_tools() {
  for tool in mvn "${JAVA_HOME:+$JAVA_HOME/bin/}javac"; do
    if ! command -v "$tool" >/dev/null; then
      echo "copse: building needs Maven and a JDK of version 17 or later, and $tool is missing." >&2
      echo "On Debian or Ubuntu: sudo apt-get install maven openjdk-17-jdk-headless" >&2
      exit 1
    fi
  done
}

# Holds the build lock until the calling shell ends.
lock_build() {
  if ! mkdir -p "$target" 2>/dev/null || ! [ -w "$target" ]; then
    echo "copse: a build is needed, but $target is not writable for $(id -un)." >&2
    exit 1
  fi
  exec 9<"$target"
  flock -n 9 || { echo "copse: waiting for another build to end" >&2 && flock 9; }
}

# Runs Maven with the given arguments, and on success records which sources it saw.
build() {
  sources="$(fingerprint) $root"
  rm -f "$target/fingerprint"
  (cd "$root" && mvn --batch-mode --no-transfer-progress "$@" </dev/null 9<&-) || return
  echo "$sources" >"$target/fingerprint"
}

# Shows one line of progress, and Maven's errors only if it fails.
build_quietly() (
  require_build_tools
  lock_build
  is_built && exit
  printf 'copse: building' >&2
  build package --projects deploy --also-make -Dmaven.test.skip -DskipPackages 2>&1 |
    tee "$target/build.log" |
    while read -r line; do
      case $line in *"< copse:copse-"*) line=${line#*copse:copse-} && printf ' %s' "${line%% *}" >&2 ;; esac
    done
  if [ -f "$target/fingerprint" ]; then
    echo ", done" >&2
  else
    echo ", failed" >&2
    { grep -F '[ERROR]' "$target/build.log" || tail "$target/build.log"; } | head -n 20 >&2
    echo "copse: the whole log is $target/build.log" >&2
    exit 1
  fi
)
