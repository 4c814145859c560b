package copse.routing.kernel;

import com.sun.jna.Native;
import com.sun.jna.NativeLong;
import com.sun.jna.Platform;

/** The system calls behind a netlink socket, which the JDK does not offer. */
final class LibC {
  static {
    Native.register(Platform.C_LIBRARY_NAME);
  }

  private LibC() {}

  static native int socket(int domain, int type, int protocol);

  static native int bind(int socket, byte[] address, int length);

  static native int setsockopt(int socket, int level, int option, byte[] value, int length);

  static native NativeLong send(int socket, byte[] bytes, NativeLong length, int flags);

  static native NativeLong recv(int socket, byte[] into, NativeLong length, int flags);

  static native int poll(byte[] descriptors, NativeLong count, int timeoutMillis);

  static native int close(int descriptor);

  static native String strerror(int errno);
}
