# shellcheck shell=sh disable=SC2034,SC2154 # the caller sets $home and reads the rest
# What both programs need to start a JVM.

# shellcheck source=/dev/null
. "$home/lib/jars.sh"

java=${JAVA_HOME:+$JAVA_HOME/bin/}java
if ! command -v "$java" >/dev/null; then
  echo "${0##*/}: Java 17 or later is needed, and $java was not found" >&2
  exit 1
fi

export PATH="$PATH:/usr/sbin:/sbin"
# Java takes the encoding of arguments and file names from the locale.
export LC_ALL=C.UTF-8

# run_java PROGRAM JARS FLAGS MAIN ARGUMENT...: becomes the JVM, so that its pid is the caller's.
run_java() {
  archive=$home/lib/$1.jsa native=$home/lib/$(uname -m) jars=$2 flags=$3
  shift 3
  if [ -f "$archive" ]; then set -- "-XX:SharedArchiveFile=$archive" "$@"; fi
  set -f
  # The JVM's own warnings go to standard error. An archive that no longer fits is passed over.
  # Java 24 and later warn of native code and of Unsafe unless they are allowed.
  # Without a platform path, JNA runs ldconfig to list libraries that the loader finds anyway.
  # Netty would search the interfaces for an id, and warn where none has a hardware address.
  # shellcheck disable=SC2086 # lists of words
  exec "$java" -XX:+UseSerialGC -XX:-UsePerfData -Xshare:auto \
    -Xlog:disable '-Xlog:all=warning,cds*=off,class+path=off:stderr' \
    -Dfile.encoding=UTF-8 -Duser.language=en -Djava.awt.headless=true "-Dcopse.home=$home" \
    --enable-native-access=ALL-UNNAMED -Dsun.misc.unsafe.memory.access=allow \
    "-Djava.library.path=$native" "-Djna.boot.library.path=$native" \
    "-Djna.platform.library.path=$native" -Dio.netty.machineId=00:00:00:00:00:00 \
    $flags ${COPSE_JAVA_OPTS:-} -cp "$jars" "$@"
}
