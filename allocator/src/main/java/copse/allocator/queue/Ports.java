package copse.allocator.queue;

import copse.allocator.layout.DriftLog;
import copse.allocator.layout.KernelNames;
import copse.allocator.layout.PortSettings;
import copse.allocator.rtnetlink.Qdisc;
import copse.allocator.rtnetlink.TrafficControl;
import copse.netlink.KernelException;
import copse.netlink.Netlink;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;

/** The configured interfaces, each with its shaper. */
public final class Ports {
  private final Netlink socket;
  private final DriftLog repairs;
  private final Map<String, Shaper> shapers = new LinkedHashMap<>();

  public Ports(Netlink socket, DriftLog repairs) {
    this.socket = socket;
    this.repairs = repairs;
  }

  /** By name. The map follows every change. */
  public Map<String, Shaper> shapers() {
    return Collections.unmodifiableMap(shapers);
  }

  /**
   * Takes these interfaces in place of the present ones, and writes nothing to the kernel.
   *
   * @return the shapers that are new or have other settings
   * @throws IOException if one of those cannot be used; then nothing has changed
   */
  public List<Shaper> configure(List<PortSettings> wanted) throws IOException {
    List<Qdisc> qdiscs = TrafficControl.qdiscs(socket);
    Set<String> names = new HashSet<>();
    List<Shaper> changed = new ArrayList<>();
    for (PortSettings port : wanted) {
      if (!names.add(port.name())) {
        throw new IllegalArgumentException("the interface " + port.name() + " is listed twice");
      }
      Shaper present = shapers.get(port.name());
      if (present == null || !present.settings().equals(port)) {
        Shaper trial = new Shaper(port, socket, repairs);
        trial.readDevice();
        Optional<String> obstacle = trial.obstacle(qdiscs);
        if (trial.device().isEmpty()) {
          refuseInPlaceOfAnother(port, wanted);
        } else if (obstacle.isPresent()) {
          throw new IOException(obstacle.get());
        }
        changed.add(trial);
      }
    }
    shapers.keySet().retainAll(names);
    List<Shaper> taken = new ArrayList<>();
    for (Shaper trial : changed) {
      Shaper shaper = shapers.computeIfAbsent(trial.settings().name(), name -> trial);
      shaper.settings(trial.settings());
      shaper.readDevice();
      taken.add(shaper);
    }
    return taken;
  }

  /** An interface may come later, but a misspelt name must not cost the one that it stands for. */
  private void refuseInPlaceOfAnother(PortSettings absent, List<PortSettings> wanted)
      throws IOException {
    Set<String> dropped = new TreeSet<>(byIndex().values());
    wanted.forEach(port -> dropped.remove(port.name()));
    if (!dropped.isEmpty() && !shapers.containsKey(absent.name())) {
      throw new IOException(
          "there is no interface %s to take the place of %s; if it is yet to come, add it in a reload of its own"
              .formatted(absent.name(), String.join(" and ", dropped)));
    }
  }

  public Map<Integer, String> byIndex() {
    Map<Integer, String> names = new HashMap<>();
    shapers.forEach(
        (name, shaper) -> shaper.device().ifPresent(device -> names.put(device.index(), name)));
    return names;
  }

  /** Removes Copse's queues from every other interface. */
  public void releaseOthers() throws KernelException {
    Set<Integer> own = byIndex().keySet();
    for (Qdisc qdisc : TrafficControl.qdiscs(socket)) {
      if (KernelNames.isOurs(qdisc) && !own.contains(qdisc.device())) {
        new TrafficControl(socket, qdisc.device(), KernelNames.QDISC).deleteRoot();
      }
    }
  }
}
