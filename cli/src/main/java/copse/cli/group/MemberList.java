package copse.cli.group;

import copse.core.value.Address;
import copse.core.value.Prefix;
import copse.proto.admin.v1.CreateGroupRequest;
import copse.proto.admin.v1.MemberSpec;
import copse.proto.admin.v1.Router;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;

/** Reads members such as {@code oslo,paris=192.0.2.0/24+2001:db8::/32}. */
final class MemberList {
  static final String HELP =
      "Routers by name or loopback address, with commas between. paris=192.0.2.0/24 names the"
          + " site behind one; join several prefixes with +.";

  private MemberList() {}

  /** A router that is given with prefixes more than once gets them all. */
  static List<MemberSpec> parse(List<String> items) {
    List<MemberSpec.Builder> members = new ArrayList<>();
    Map<String, MemberSpec.Builder> sites = new HashMap<>();
    for (String item : items) {
      String[] parts = item.split("=", 2);
      MemberSpec.Builder member = MemberSpec.newBuilder().setRouter(router(parts[0]));
      if (parts.length == 1) {
        members.add(member);
        continue;
      }
      MemberSpec.Builder earlier =
          sites.putIfAbsent(member.getRouter().toLowerCase(Locale.ROOT), member);
      if (earlier == null) {
        members.add(member);
      }
      for (String prefix : parts[1].split("\\+", -1)) {
        if (prefix.isBlank()) {
          throw new IllegalArgumentException("a prefix is missing in '" + item + "'");
        }
        Objects.requireNonNullElse(earlier, member)
            .addPrefixes(Prefix.parse(prefix.strip()).toString());
      }
    }
    return members.stream().map(MemberSpec.Builder::build).toList();
  }

  static boolean has(CreateGroupRequest group, Router router) {
    return group.getMembersList().stream().anyMatch(member -> means(member.getRouter(), router));
  }

  /** Whether a word that the user wrote is this router's name or address. */
  static boolean means(String word, Router router) {
    return word.equalsIgnoreCase(router.getName())
        || Address.tryParse(word)
            .map(Address::toString)
            .filter(router.getAddress()::equals)
            .isPresent();
  }

  private static String router(String text) {
    if (text.isBlank()) {
      throw new IllegalArgumentException("a member's name is missing in --members");
    }
    if (text.contains("/")) {
      throw new IllegalArgumentException(
          "'"
              + text
              + "' is a prefix, not a router; write ROUTER=PREFIX, or ROUTER=PREFIX+PREFIX for several");
    }
    return text.strip();
  }
}
