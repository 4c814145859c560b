package copse.allocator.policy;

import copse.allocator.nftables.Firewall;
import copse.core.probe.ProbeAnswer;
import copse.netlink.Fields;
import copse.netlink.KernelException;
import java.io.IOException;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What kind of netfilter rules other software has on the router. It reads them when it is asked.
 */
public final class OtherRules {
  private final Firewall firewall;
  private boolean hadLegacy;
  private @Nullable Boolean exist;
  private ProbeAnswer.@Nullable Filtering filtering;
  private @Nullable Map<String, String> offloaded;

  public OtherRules(Firewall firewall) {
    this.firewall = firewall;
  }

  /** Whether a message of the kernel tells of a change to them. */
  public boolean areChangedBy(int type, Fields message) {
    return firewall.isChangedBy(type, message);
  }

  /** Forgets what it has read. */
  public void doubt() {
    exist = null;
    filtering = null;
    offloaded = null;
  }

  public boolean exist() throws KernelException {
    if (exist == null) {
      hadLegacy = isLegacyInUse();
      exist = hadLegacy || firewall.exists();
    }
    return exist;
  }

  public ProbeAnswer.Filtering filtering() throws KernelException {
    if (!exist()) {
      return ProbeAnswer.Filtering.NONE;
    }
    if (filtering == null) {
      filtering =
          hadLegacy || firewall.readsOutput()
              ? ProbeAnswer.Filtering.BY_LINK
              : ProbeAnswer.Filtering.BY_PACKET;
    }
    return filtering;
  }

  /** The interfaces whose packets may skip all rules, Copse's too, each with its flowtable. */
  public Map<String, String> offloaded() throws KernelException {
    if (offloaded == null) {
      offloaded = firewall.offloaded();
    }
    return offloaded;
  }

  /** iptables-legacy tells of nothing, so this is asked now and then. */
  public boolean hasLegacyComeOrGone() {
    return isLegacyInUse() != hadLegacy;
  }

  private static boolean isLegacyInUse() {
    try {
      return LegacyIptables.IPV4.isInUse() || LegacyIptables.IPV6.isInUse();
    } catch (IOException unread) {
      return true;
    }
  }
}
