package copse.agent.tls;

import java.net.Socket;
import java.security.Principal;
import java.security.PrivateKey;
import java.security.cert.X509Certificate;
import java.util.Arrays;
import java.util.stream.Stream;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.X509ExtendedKeyManager;
import org.jspecify.annotations.Nullable;

/**
 * Presents the newest certificate. A handshake asks for alias, chain and key one after another, so
 * the alias names a reading, and the one before stays at hand.
 */
final class RenewableKeys extends X509ExtendedKeyManager {
  private volatile Material current;
  private volatile Material previous;

  RenewableKeys(Material first) {
    current = first;
    previous = first;
  }

  Material current() {
    return current;
  }

  void renew(Material next) {
    previous = current;
    current = next;
  }

  private Material named(String alias) {
    Material newest = current;
    return newest.digest().equals(alias) ? newest : previous;
  }

  private @Nullable String alias(String... keyTypes) {
    Material newest = current;
    return Arrays.asList(keyTypes).contains(newest.key().getAlgorithm()) ? newest.digest() : null;
  }

  @Override
  public X509Certificate[] getCertificateChain(String alias) {
    return named(alias).chain().toArray(X509Certificate[]::new);
  }

  @Override
  public PrivateKey getPrivateKey(String alias) {
    return named(alias).key();
  }

  @Override
  public @Nullable String chooseEngineClientAlias(
      String[] types, Principal[] issuers, SSLEngine engine) {
    return alias(types);
  }

  @Override
  public @Nullable String chooseEngineServerAlias(
      String type, Principal[] issuers, SSLEngine engine) {
    return alias(type);
  }

  @Override
  public @Nullable String chooseClientAlias(String[] types, Principal[] issuers, Socket socket) {
    return alias(types);
  }

  @Override
  public @Nullable String chooseServerAlias(String type, Principal[] issuers, Socket socket) {
    return alias(type);
  }

  @Override
  public String[] getClientAliases(String type, Principal[] issuers) {
    return Stream.ofNullable(alias(type)).toArray(String[]::new);
  }

  @Override
  public String[] getServerAliases(String type, Principal[] issuers) {
    return getClientAliases(type, issuers);
  }
}
