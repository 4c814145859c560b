package copse.agent.tls;

import copse.core.value.Spelling;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;

/** What an authority has issued and revoked. Like {@link Authority}, it needs Bouncy Castle. */
public final class Register {
  /** No party's directory has this name, since theirs begin with a letter or digit. */
  private static final String COPIES = "_issued";

  private final Path directory;

  public Register(Path directory) {
    this.directory = directory;
  }

  public Path revocationList() {
    return Revocations.beside(directory.resolve(Authority.CERTIFICATE));
  }

  /**
   * Keeps a copy of a new certificate, and gives its holder the revocation list unless it has one.
   */
  public void enter(PemFiles issued) throws IOException {
    Pem certificate = Pem.read(issued.certificate());
    String serial = certificate.certificates().get(0).getSerialNumber().toString(16);
    Issued.write(
        directory.resolve(COPIES).resolve(serial + ".pem"), certificate.text(), Issued.PUBLIC);
    if (Files.exists(revocationList()) && Files.notExists(Revocations.beside(issued.ca()))) {
      Issued.write(
          Revocations.beside(issued.ca()), Pem.read(revocationList()).text(), Issued.PUBLIC);
    }
  }

  /**
   * Revokes the certificate in a file, or else all that were issued to a name, and returns them.
   */
  public List<X509Certificate> revoke(String nameOrFile) throws IOException {
    Authority authority = Authority.open(directory);
    List<X509Certificate> chosen =
        Files.isRegularFile(Path.of(nameOrFile))
            ? Pem.read(Path.of(nameOrFile)).certificates().subList(0, 1)
            : issuedTo(nameOrFile, authority);
    if (chosen.get(0).getBasicConstraints() >= 0 || !authority.issued(chosen.get(0))) {
      throw new IOException(
          nameOrFile
              + " is not a certificate that the authority in "
              + directory
              + " gave a router or a client");
    }
    Optional<Pem> earlier = Revocations.read(directory.resolve(Authority.CERTIFICATE));
    Issued.write(
        revocationList(),
        authority.revocationList(
            earlier.isPresent() ? earlier.get().revocationLists() : List.of(), chosen),
        Issued.PUBLIC);
    return chosen;
  }

  private List<X509Certificate> issuedTo(String name, Authority authority) throws IOException {
    Map<String, Set<X509Certificate>> byName = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    try (Stream<Path> files = Files.find(directory, 2, (file, kind) -> isCertificate(file))) {
      for (Path file : files.sorted().toList()) {
        X509Certificate certificate = Pem.read(file).certificates().get(0);
        if (authority.issued(certificate)) {
          byName
              .computeIfAbsent(Subjects.identity(certificate).name(), none -> new LinkedHashSet<>())
              .add(certificate);
        }
      }
    } catch (CertificateException unfit) {
      throw new IOException(unfit.getMessage(), unfit);
    }
    Set<X509Certificate> found = byName.get(name);
    if (found == null) {
      throw new IOException(
          directory
              + " has no certificate for '"
              + name
              + "'; "
              + Spelling.nearest(name, byName.keySet())
                  .map(near -> "did you mean '" + near + "'?")
                  .orElse("give the certificate's file"));
    }
    return List.copyOf(found);
  }

  private boolean isCertificate(Path file) {
    return file.endsWith("node.pem")
        || file.endsWith("client.pem")
        || (file.startsWith(directory.resolve(COPIES)) && file.toString().endsWith(".pem"));
  }
}
