package copse.routing.bird;

import copse.core.value.Address;
import copse.routing.source.BfdSessions;
import copse.routing.table.NextHop;
import java.io.IOException;
import java.util.HashSet;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** BIRD's {@code protocol bfd}. */
record BirdBfd(BirdCli cli) implements BfdSessions {
  private static final Pattern UP = Pattern.compile("(\\S+) +(\\S+) +Up .*");

  @Override
  public Set<NextHop> up() throws IOException {
    Set<NextHop> up = new HashSet<>();
    cli.run(
        "show bfd sessions",
        line -> {
          Matcher session = UP.matcher(line.strip());
          if (session.matches()) {
            Address.tryParse(session.group(1))
                .ifPresent(address -> up.add(new NextHop(session.group(2), address)));
          }
        });
    return up;
  }

  @Override
  public void close() throws IOException {
    cli.close();
  }
}
