package copse.agent.tls;

import com.google.protobuf.ByteString;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.cert.Certificate;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * What a party knows to be revoked: all that its {@code crl.pem} names now, and all that the newest
 * list it has ever seen of each authority names. A list never goes stale, so one that is past its
 * next update still revokes. Safe on any thread.
 */
public final class Revocations {
  /** What became of a list that a neighbour sent. */
  public enum Verdict {
    TAKEN,
    NOT_NEWER,
    NOT_TRUSTED,
    DAMAGED
  }

  private final Path file;
  private List<X509Certificate> authorities;
  private Optional<String> fileText = Optional.empty();
  private volatile List<RevocationList> filed = List.of();

  /** Verified, and no two are editions of each other. */
  private volatile List<RevocationList> newest = List.of();

  /** Those of authorities that are trusted no longer. They count again if the trust comes back. */
  private final List<RevocationList> dormant = new ArrayList<>();

  private volatile long revision;
  private Runnable listener = () -> {};

  Revocations(Path ca, List<X509Certificate> authorities) {
    this.file = beside(ca);
    this.authorities = authorities;
  }

  static Path beside(Path ca) {
    return ca.resolveSibling("crl.pem");
  }

  static Optional<Pem> read(Path file) throws IOException {
    return Files.notExists(file, LinkOption.NOFOLLOW_LINKS)
        ? Optional.empty()
        : Optional.of(Pem.read(file));
  }

  /** Reads {@code crl.pem} and says whether it changed. After an exception nothing has. */
  synchronized boolean readFile() throws IOException {
    Optional<Pem> pem = read(file);
    if (pem.map(Pem::text).equals(fileText)) {
      return false;
    }
    List<RevocationList> lists =
        pem.isPresent() ? checked(pem.get().revocationLists().stream()) : List.of();
    for (RevocationList list : lists) {
      if (!list.isVerified() && authorities.stream().anyMatch(list::names)) {
        throw new IOException(file + " was not signed by " + list.issuer());
      }
    }
    fileText = pem.map(Pem::text);
    filed = lists;
    lists.forEach(this::keepIfNewer);
    changed();
    return true;
  }

  /** Follows a change of the authorities whose lists count. */
  synchronized void trust(List<X509Certificate> now) {
    if (!now.equals(authorities)) {
      authorities = now;
      filed = checked(filed.stream());
      rearrange(Stream.empty());
    }
  }

  /** Takes back what {@link #toKeep} gave before a restart. */
  public synchronized void restore(List<ByteString> kept) throws GeneralSecurityException {
    List<RevocationList> lists = new ArrayList<>();
    for (ByteString der : kept) {
      lists.add(RevocationList.parse(der));
    }
    rearrange(lists.stream());
  }

  private void rearrange(Stream<RevocationList> more) {
    List<RevocationList> known = checked(Stream.concat(more, remembered()));
    List<RevocationList> next = new ArrayList<>();
    dormant.clear();
    known.stream().filter(list -> !list.isVerified()).forEach(dormant::add);
    Stream.concat(known.stream(), filed.stream()).forEach(list -> addIfNewer(list, next));
    newest = List.copyOf(next);
    changed();
  }

  /** Takes a list from anywhere, if a trusted authority signed it and has signed no newer one. */
  public synchronized Verdict offer(ByteString der) {
    RevocationList list;
    try {
      list = RevocationList.parse(der).checkedAgainst(authorities);
    } catch (GeneralSecurityException | RuntimeException unreadable) {
      // The JDK's parser lets some malformed input out as unchecked exceptions.
      return Verdict.DAMAGED;
    }
    if (!keepIfNewer(list)) {
      return list.isVerified() ? Verdict.NOT_NEWER : Verdict.NOT_TRUSTED;
    }
    changed();
    return Verdict.TAKEN;
  }

  private List<RevocationList> checked(Stream<RevocationList> lists) {
    return lists.map(list -> list.checkedAgainst(authorities)).toList();
  }

  private boolean keepIfNewer(RevocationList list) {
    List<RevocationList> next = new ArrayList<>(newest);
    boolean newer = addIfNewer(list, next);
    newest = List.copyOf(next);
    return newer;
  }

  private static boolean addIfNewer(RevocationList list, List<RevocationList> lists) {
    if (!list.isVerified()
        || !lists.stream().filter(list::isEditionOf).allMatch(list::isNewerThan)) {
      return false;
    }
    lists.removeIf(list::isEditionOf);
    lists.add(list);
    return true;
  }

  @SuppressWarnings("NonAtomicVolatileUpdate") // Only ever under the lock.
  private void changed() {
    revision++;
    listener.run();
  }

  /**
   * Runs the listener now, and after each change of the lists or the authorities. It runs under
   * this object's lock, so it sees the changes in order and must not block.
   */
  public synchronized void onChange(Runnable listener) {
    this.listener = listener;
    listener.run();
  }

  /** Grows with each such change. It does not block. */
  public long revision() {
    return revision;
  }

  /** The newest list of each trusted authority. It does not block. */
  public List<RevocationList> newest() {
    return newest;
  }

  /** What must outlast a restart, in DER. */
  public synchronized List<ByteString> toKeep() {
    return remembered().map(RevocationList::encoded).toList();
  }

  private Stream<RevocationList> remembered() {
    return Stream.concat(newest.stream(), dormant.stream());
  }

  /**
   * The lists in the file whose authority is unknown here. They count only while they are in it.
   */
  List<RevocationList> unverified() {
    return filed.stream().filter(list -> !list.isVerified()).toList();
  }

  /**
   * Finds an authority whose numbering went backwards, so that its news reaches no other router.
   */
  public Optional<String> problem() {
    for (RevocationList placed : filed) {
      for (RevocationList held : newest) {
        if (held.isEditionOf(placed)
            && placed.signedAt().isAfter(held.signedAt())
            && !held.serials().keySet().containsAll(placed.serials().keySet())) {
          return Optional.of(
              file
                  + " is not passed on, because it ranks below "
                  + held
                  + "; sign it again with a higher number");
        }
      }
    }
    return Optional.empty();
  }

  boolean revokeAnyOf(List<? extends Certificate> chain) {
    return Stream.concat(newest.stream(), filed.stream())
        .anyMatch(list -> chain.stream().map(X509Certificate.class::cast).anyMatch(list::revokes));
  }
}
