package copse.agent.admin;

import java.io.IOException;
import java.net.ConnectException;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.SocketChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Set;

/** Makes the admin socket's file. */
final class SocketFile {
  private static final int LONGEST_PATH_BYTES = 107;

  /** Starts listening at a path. */
  interface Binder {
    void bind(Path path) throws IOException;
  }

  private SocketFile() {}

  /**
   * Binds in a private directory and moves the socket into place, so that it never shows with other
   * permissions.
   */
  static void create(Path socket, Set<PosixFilePermission> permissions, Binder binder)
      throws IOException {
    Path staging = socket.resolveSibling("." + ProcessHandle.current().pid());
    Path staged = staging.resolve("s");
    for (Path path : List.of(socket, staged)) {
      if (path.toString().getBytes(StandardCharsets.UTF_8).length > LONGEST_PATH_BYTES) {
        throw new IOException("the path is too long for a Unix socket");
      }
    }
    checkUnused(socket);
    try {
      Files.createDirectories(socket.toAbsolutePath().resolveSibling(""));
      remove(staging, staged);
      Files.createDirectory(
          staging,
          PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rwx------")));
    } catch (FileSystemException denied) {
      throw new IOException("its directory cannot be made or written to", denied);
    }
    try {
      binder.bind(staged);
      Files.setPosixFilePermissions(staged, permissions);
      Files.move(staged, socket, StandardCopyOption.ATOMIC_MOVE);
    } finally {
      remove(staging, staged);
    }
  }

  private static void remove(Path staging, Path staged) throws IOException {
    Files.deleteIfExists(staged);
    Files.deleteIfExists(staging);
  }

  /** Only a socket that a dead agent left may be replaced. */
  private static void checkUnused(Path socket) throws IOException {
    if (!Files.exists(socket, LinkOption.NOFOLLOW_LINKS)) {
      return;
    }
    if (!Files.readAttributes(socket, BasicFileAttributes.class, LinkOption.NOFOLLOW_LINKS)
        .isOther()) {
      throw new IOException("it exists and is not a socket");
    }
    try {
      SocketChannel.open(UnixDomainSocketAddress.of(socket)).close();
    } catch (ConnectException stale) {
      return;
    }
    throw new IOException("another program is listening there");
  }
}
