package copse.it.upgrade;

import static copse.it.Testbed.link;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import copse.it.Result;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.stream.Stream;

/**
 * One build's {@code copse} takes a group through every change, at one end of a {@link MixedLab}.
 */
final class Tour {
  private final MixedLab lab;
  private final Build client;
  private final String leader;
  private final Set<String> shapes = new ConcurrentSkipListSet<>();

  private Tour(MixedLab lab, Build client, String leader) {
    this.lab = lab;
    this.client = client;
    this.leader = leader;
  }

  /**
   * Returns the shapes of the JSON that it saw.
   *
   * @param partner the other member, beyond the hub
   * @param neighbour joins and leaves, and then relays while the leader's link to the hub is
   *     drained
   */
  static Set<String> take(
      MixedLab lab, Build client, String leader, String partner, String neighbour) {
    Tour tour = new Tour(lab, client, leader);
    tour.change(partner, neighbour);
    return new TreeSet<>(tour.shapes);
  }

  private void change(String partner, String neighbour) {
    String members = leader + "," + partner;
    run("group create", "tour --members " + members + " --bandwidth 500kbit --alpha 2 --for 1h");
    lab.awaitUp(partner, "tour", link(leader, "hub"), link(partner, "hub"));
    assertThat(run("group join", "tour --members " + neighbour).path("members")).hasSize(3);
    assertThat(run("group leave", "tour --members " + neighbour).path("members")).hasSize(2);

    run("link drain", "hub");
    String[] wayRound = {link(leader, neighbour), link(neighbour, "hub"), link(partner, "hub")};
    lab.awaitUp(partner, "tour", wayRound);
    assertThat(run("group resize", "tour --bandwidth 1mbit").path("bandwidth_bps").asLong())
        .isEqualTo(1_000_000);
    Result refused = lab.copse(client, leader, "group resize tour --bandwidth 1gbit");
    assertThat(refused.exit()).as(refused.err()).isOne();
    lab.awaitUp(partner, "tour", wayRound);
    run("link undrain", "hub");
    run("group reoptimize", "tour");
    lab.awaitUp(partner, "tour", link(leader, "hub"), link(partner, "hub"));

    look();
    assertThat(run("group delete", "tour").path("unconfirmed")).isEmpty();
  }

  private void look() {
    Stream.<Runnable>of(
            () -> run("group show", "tour"),
            () -> assertThat(run("group verify", "tour").path("ok").asBoolean()).isTrue(),
            () -> run("group list", ""),
            () -> run("link list", ""),
            () -> run("node", ""),
            () -> run("neighbours", ""),
            () -> run("routes", ""),
            () -> run("lab show", ""),
            () -> note("doctor", lab.copse(client, leader, "doctor --json").out()))
        .map(CompletableFuture::runAsync)
        .toList()
        .forEach(CompletableFuture::join);
    // Which findings need a fix depends on the machine.
    shapes.remove("doctor: .findings[].fix is string");
  }

  private JsonNode run(String command, String arguments) {
    JsonNode answer = lab.json(client, leader, command + " " + arguments);
    note(command, answer.toString());
    return answer;
  }

  private void note(String command, String json) {
    shapes.addAll(Shapes.ofJson(command, json, Set.copyOf(MixedLab.ROUTERS)));
  }
}
