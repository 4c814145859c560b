package copse.bench.lab;

import copse.lab.layout.LabRouter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;

/** A script that makes the kernel changes of one group, on one router after another. */
record Replay(Map<LabRouter, KernelState> changes) {
  /** The changes on these routers since they were as {@code before} says. */
  static Replay of(Rig rig, Collection<LabRouter> routers, Map<LabRouter, KernelState> before)
      throws IOException {
    Map<LabRouter, KernelState> changes = new LinkedHashMap<>();
    for (LabRouter router : routers) {
      KernelState change =
          KernelState.of(rig, router).since(Objects.requireNonNull(before.get(router)));
      if (change.classes().isEmpty() || !change.routing().isEmpty()) {
        throw new IOException("tc and nft cannot repeat the change on " + router.name());
      }
      changes.put(router, change);
    }
    return new Replay(changes);
  }

  /**
   * Applies the changes and undoes them. Returns the milliseconds of the first, by bash's clock.
   */
  double time(Rig rig) throws IOException {
    String script =
        "LC_ALL=C began=$EPOCHREALTIME\n"
            + script(rig, "add")
            + "echo $((${EPOCHREALTIME/./} - ${began/./}))\n"
            + script(rig, "delete");
    return Double.parseDouble(rig.run(rig.routers().get(0), script)) / 1000;
  }

  /** It enters a router by nsenter, which costs less than {@code ip netns exec}. */
  private String script(Rig rig, String verb) throws IOException {
    StringBuilder script = new StringBuilder();
    for (Map.Entry<LabRouter, KernelState> change : changes.entrySet()) {
      Path directory = rig.layout().directory(change.getKey());
      Path tc = Files.writeString(directory.resolve(verb + ".tc"), change.getValue().tc(verb));
      Path nft = Files.writeString(directory.resolve(verb + ".nft"), change.getValue().nft(verb));
      String enter = "nsenter --net=/run/netns/" + rig.layout().netns(change.getKey());
      script.append(
          "{ "
              + enter
              + " tc -batch "
              + tc
              + " && "
              + enter
              + " nft -f "
              + nft
              + "; } & all+=($!)\n");
    }
    return "all=()\n" + script + "for one in \"${all[@]}\"; do wait \"$one\"; done\n";
  }
}
