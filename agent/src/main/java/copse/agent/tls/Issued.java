package copse.agent.tls;

import copse.agent.state.FileErrors;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.PublicKey;
import java.security.cert.X509Certificate;
import java.util.List;
import java.util.Objects;
import java.util.Optional;

/** A new certificate, not yet on disk. It comes with its key, unless it answers a request. */
public final class Issued {
  static final String PUBLIC = "rw-r--r--";
  static final String SECRET = "rw-------";

  private final String stem;
  private final X509Certificate issuer;
  private final String authority;
  private final String certificate;
  private final PublicKey holder;
  private final Optional<String> key;

  Issued(
      String stem,
      X509Certificate issuer,
      String authority,
      String certificate,
      PublicKey holder,
      Optional<String> key) {
    this.stem = stem;
    this.issuer = issuer;
    this.authority = authority;
    this.certificate = certificate;
    this.holder = holder;
    this.key = key;
  }

  /**
   * Writes {@code ca.pem}, and {@code node} or {@code client} {@code .pem} and {@code .key}.
   * Overwrites nothing.
   */
  public PemFiles writeTo(Path directory) throws IOException {
    PemFiles files = filesIn(directory);
    for (Path file :
        key.isPresent()
            ? List.of(files.certificate(), files.key())
            : List.of(files.certificate())) {
      if (Files.exists(file, LinkOption.NOFOLLOW_LINKS)) {
        throw new IOException(file + " exists already; --force replaces it");
      }
    }
    return replaceIn(directory);
  }

  /** Renews the files. Each is replaced in one step, and keeps its owner and permissions. */
  public PemFiles replaceIn(Path directory) throws IOException {
    PemFiles files = filesIn(directory);
    if (key.isEmpty() && Files.exists(files.key())) {
      requireOwnKey(files.key());
    }
    if (!Files.exists(files.ca())) {
      write(files.ca(), authority, PUBLIC);
    } else if (!Pem.read(files.ca()).certificates().contains(issuer)) {
      throw new IOException(
          files.ca() + " trusts another authority; add this one to it, or remove it");
    }
    if (key.isPresent()) {
      write(files.key(), key.get(), SECRET);
    }
    write(files.certificate(), certificate, PUBLIC);
    return files;
  }

  /** Another key would be copied along with the certificate, over the holder's own. */
  private void requireOwnKey(Path file) throws IOException {
    try {
      Pem.read(file).privateKey(holder, "the request");
    } catch (IOException other) {
      throw new IOException(
          other.getMessage() + "; remove it, or give another directory with --out", other);
    }
  }

  private PemFiles filesIn(Path directory) {
    return new PemFiles(
        directory.resolve(Authority.CERTIFICATE),
        directory.resolve(stem + ".pem"),
        directory.resolve(stem + ".key"));
  }

  /** The file is its owner's alone until it is complete. */
  static void write(Path file, String text, String permissions) throws IOException {
    try {
      Path directory =
          Files.createDirectories(Objects.requireNonNull(file.toAbsolutePath().getParent()));
      Path partial = Files.createTempFile(directory, ".", ".partial");
      try {
        Files.writeString(partial, text, StandardOpenOption.WRITE, StandardOpenOption.DSYNC);
        PosixFileAttributeView view =
            Files.getFileAttributeView(partial, PosixFileAttributeView.class);
        if (Files.exists(file)) {
          PosixFileAttributes old = Files.readAttributes(file, PosixFileAttributes.class);
          view.setOwner(old.owner());
          view.setGroup(old.group());
          view.setPermissions(old.permissions());
        } else {
          view.setPermissions(PosixFilePermissions.fromString(permissions));
        }
        Files.move(partial, file, StandardCopyOption.ATOMIC_MOVE);
      } finally {
        Files.deleteIfExists(partial);
      }
    } catch (IOException failure) {
      throw new IOException("cannot write " + file + ": " + FileErrors.reason(failure), failure);
    }
  }
}
