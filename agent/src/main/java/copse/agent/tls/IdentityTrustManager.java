package copse.agent.tls;

import io.netty.handler.ssl.ResumableX509ExtendedTrustManager;
import java.net.Socket;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.util.List;
import java.util.function.Supplier;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.X509ExtendedTrustManager;

/**
 * Admits one kind of identity, vouched for by the authorities trusted now. A resumed session is
 * checked like a new one, so it cannot outlive its certificate or its authority.
 */
final class IdentityTrustManager extends X509ExtendedTrustManager
    implements ResumableX509ExtendedTrustManager {
  private final Supplier<Material> own;
  private final Revocations revocations;
  private final Class<? extends Identity> admitted;

  IdentityTrustManager(
      Supplier<Material> own, Revocations revocations, Class<? extends Identity> admitted) {
    this.own = own;
    this.revocations = revocations;
    this.admitted = admitted;
  }

  private interface PathCheck {
    void run(X509ExtendedTrustManager trust) throws CertificateException;
  }

  private void admit(X509Certificate[] chain, PathCheck path) throws CertificateException {
    Identity identity = Subjects.identity(chain[0]);
    if (!admitted.isInstance(identity)) {
      throw new CertificateException(
          "the certificate of "
              + identity
              + " is not a "
              + (admitted == Identity.Node.class ? "router's" : "client's"));
    }
    try {
      Material.requireCurrent(chain);
      if (revocations.revokeAnyOf(List.of(chain))) {
        throw new CertificateException("it was revoked");
      }
      path.run(own.get().trust());
    } catch (CertificateException refused) {
      String cause =
          Material.isForeign(refused) ? "no trusted authority issued it" : refused.getMessage();
      throw new CertificateException(
          "refused the certificate of " + identity + ": " + cause, refused);
    }
  }

  @Override
  public void checkClientTrusted(X509Certificate[] chain, String type, SSLEngine engine)
      throws CertificateException {
    admit(chain, trust -> trust.checkClientTrusted(chain, type, engine));
  }

  @Override
  public void checkServerTrusted(X509Certificate[] chain, String type, SSLEngine engine)
      throws CertificateException {
    admit(chain, trust -> trust.checkServerTrusted(chain, type, engine));
  }

  @Override
  public void checkClientTrusted(X509Certificate[] chain, String type, Socket socket)
      throws CertificateException {
    admit(chain, trust -> trust.checkClientTrusted(chain, type, socket));
  }

  @Override
  public void checkServerTrusted(X509Certificate[] chain, String type, Socket socket)
      throws CertificateException {
    admit(chain, trust -> trust.checkServerTrusted(chain, type, socket));
  }

  @Override
  public void checkClientTrusted(X509Certificate[] chain, String type) throws CertificateException {
    admit(chain, trust -> trust.checkClientTrusted(chain, type));
  }

  @Override
  public void checkServerTrusted(X509Certificate[] chain, String type) throws CertificateException {
    admit(chain, trust -> trust.checkServerTrusted(chain, type));
  }

  @Override
  public void resumeClientTrusted(X509Certificate[] chain, SSLEngine engine)
      throws CertificateException {
    checkClientTrusted(chain, Material.ANY_KEY_EXCHANGE);
  }

  @Override
  public void resumeServerTrusted(X509Certificate[] chain, SSLEngine engine)
      throws CertificateException {
    checkServerTrusted(chain, Material.ANY_KEY_EXCHANGE);
  }

  @Override
  public X509Certificate[] getAcceptedIssuers() {
    return own.get().trust().getAcceptedIssuers();
  }
}
